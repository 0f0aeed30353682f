import type { z } from 'zod';
import type { SignedIn } from '../request/context';
import type { AppRouter } from '../router';

export interface Call {
  /** The dashboard's procedures, called as the user who sent the request. They hold the logic and the access rules. */
  api: ReturnType<AppRouter['createCaller']>;
  ctx: SignedIn['Variables']['ctx'];
  request: Request;
}

interface RouteBase<Input extends z.ZodObject> {
  /** The OpenAPI operation id, from which generated clients take their function's name. */
  id: string;
  method: 'get' | 'post' | 'patch' | 'delete';
  /** Below /api/v1, with `{name}` for fields of the input. */
  path: string;
  summary: string;
  /** Fields that the path does not hold come from the query, or for `body: 'json'` from the body. */
  input: Input;
  body?: 'json' | 'file';
}

interface JsonRoute<Input extends z.ZodObject, Reply extends z.ZodType> extends RouteBase<Input> {
  /** Drops what it does not name, so that no field becomes public by accident. */
  reply: Reply;
  call(input: z.output<Input>, call: Call): Promise<z.input<Reply>>;
}

export interface Download {
  name: string;
  chunks: AsyncGenerator<Uint8Array>;
}

interface FileRoute<Input extends z.ZodObject> extends RouteBase<Input> {
  type: string;
  open(input: z.output<Input>, call: Call): Promise<Download>;
}

/** Answers with bytes for a page to show, and sets its own headers. */
interface MediaRoute<Input extends z.ZodObject> extends RouteBase<Input> {
  type: string;
  respond(input: z.output<Input>, call: Call): Promise<Response>;
}

export type Route = JsonRoute<z.ZodObject, z.ZodType> | FileRoute<z.ZodObject> | MediaRoute<z.ZodObject>;

export const route = <Input extends z.ZodObject, Reply extends z.ZodType>(each: JsonRoute<Input, Reply>): Route => each;
export const fileRoute = <Input extends z.ZodObject>(each: FileRoute<Input>): Route => each;
export const mediaRoute = <Input extends z.ZodObject>(each: MediaRoute<Input>): Route => each;

export const pathFields = (path: string) => [...path.matchAll(/\{(\w+)\}/g)].map(([, name]) => name as string);
