import {
  type Context,
  findTags,
  type Generation,
  type Hit,
  inserting,
  type Message,
  type Move,
  playTurns,
  queriesOf,
  replyOf,
  type Settings,
  type WrittenCall,
} from '@sparring/core';
import { retrieve, type SearchRollout, type SearchStep, shownHits, toolResponse, turnOf } from '../../shared/search';
import { actsOf } from '../../shared/search/tool-turns';
import type { DeepRubricConfig } from './config';

export interface ResearchStep extends SearchStep {
  /** It goes on with a report that outgrew the step before, and is no turn of its own. */
  continued?: true;
  /** Its call or its report could be read only after repair. */
  repaired?: true;
}

export interface Research extends SearchRollout {
  steps: ResearchStep[];
  /** What the tools returned, by the id that a citation names. */
  sources: Record<string, Hit>;
  /** Tool calls that ran. */
  calls: number;
}

const STOPS = ['</tool_call>', '</answer>'];
const MOST_QUERIES = 5;
/** A report may go on over this many times a turn's length. */
const MOST_PIECES = 32;

type ToolCall = { name: 'search' | 'scholar'; queries: string[] } | { name: 'browse'; url: string };

function runnable({ call }: WrittenCall): ToolCall | undefined {
  if (!call) return undefined;
  const name = call.name.toLowerCase();
  const [url] = [call.arguments.url ?? call.arguments.id].flat();
  if (name === 'browse') return typeof url === 'string' ? { name, url: url.trim() } : undefined;
  const queries = queriesOf(call.arguments).slice(0, MOST_QUERIES);
  return (name === 'search' || name === 'scholar') && queries.length > 0 ? { name, queries } : undefined;
}

const opensReport = (visible: string) =>
  visible.trimEnd().endsWith('<answer>') || findTags(visible, ['answer'], { unclosed: true }).length > 0;

export const researchPrompt = ({ prompt }: Pick<Settings<unknown>, 'prompt'>, question: string): Message[] => [
  { role: 'user', content: prompt('research', { question }) },
];

export function sourceBlock(id: string, { title, text, url }: Hit): string {
  const tag = id.startsWith('S') ? 'snippet' : 'webpage';
  // A passage of a corpus can be opened by its id, so its long address is not shown.
  const address = url.startsWith('http') ? ` (${encodeURI(url)})` : '';
  return `<${tag} id=${id}>${title}${address}: ${text}</${tag}>`;
}

/** One rollout, from its first turn to its report. */
async function research(
  ctx: Context<DeepRubricConfig>,
  role: string,
  limits: DeepRubricConfig,
  first: Generation,
): Promise<Research> {
  const steps: ResearchStep[] = [];
  const sources: Research['sources'] = {};
  let [calls, turns, begun] = [0, 0, ''];

  const show = (prefix: 'S' | 'W', hits: Hit[]) =>
    hits.map((hit) => {
      const own = Object.keys(sources).filter((id) => id.startsWith(prefix));
      const id = own.find((each) => sources[each]?.text === hit.text) ?? `${prefix}${own.length + 1}`;
      sources[id] = hit;
      return sourceBlock(id, hit);
    });

  /** The tool's reply, or the end of the rollout where it failed. */
  async function run(step: SearchStep, call: ToolCall): Promise<string | Move> {
    const place = { id: `${step.generation}/${call.name}`, parent: step.generation };
    const maxTokens = limits.observationTokens;
    if (call.name !== 'browse') {
      step.action = { kind: 'search', queries: call.queries };
      const found = await retrieve(ctx, { ...place, role, queries: step.action.queries, topK: limits.topK, maxTokens });
      if (!found.ok) return { end: 'tool_failed', error: found.error };
      step.hits = found.value;
      calls++;
      return show('S', found.value).join('\n');
    }
    const wanted = call.url;
    const [, known] = Object.entries(sources).find(([id, { url }]) => [id, url, encodeURI(url)].includes(wanted)) ?? [];
    if (!known) return ctx.prompt('unknown_page');
    const page = await ctx.tool('read')({ ...place, input: { url: known.url } });
    if (!page.ok) return { end: 'tool_failed', error: page.error };
    step.action = { kind: 'tool' };
    calls++;
    if (!page.value.ok) return page.value.reason;
    step.hits = await shownHits(ctx, role, [{ ...known, text: page.value.text, score: null }], maxTokens);
    return show('W', step.hits).join('\n');
  }

  async function respond(generation: Generation): Promise<Move> {
    const turn = turnOf(generation, STOPS);
    const step: ResearchStep = { generation: generation.id, ...turn, action: { kind: 'invalid' } };
    if (begun) step.continued = true;
    steps.push(step);
    const said = replyOf(turn);
    const visible = begun + said.visible;
    const [act] = actsOf({ ...said, visible });
    if (act && !act.strict) step.repaired = true;
    if (act?.kind === 'answer') {
      step.action = { kind: 'answer', answer: act.content };
      return { end: 'answered' };
    }
    if (!act && said.unfinished) return { end: 'truncated' };
    // The limit of a turn is for tool calls. A report may use what is left of the context.
    const goesOn = !act && said.truncated && generation.tokens.length > 0 && opensReport(visible);
    begun = goesOn ? visible : '';
    if (goesOn) {
      step.action = { kind: 'tool' };
      return inserting('');
    }
    if (++turns > limits.maxTurns) return { end: 'turn_limit' };
    const call = act && runnable(act);
    const reply = call ? await run(step, call) : ctx.prompt('bad_call');
    if (typeof reply !== 'string') return reply;
    step.observation = toolResponse(turns === limits.maxTurns ? `${reply}\n${ctx.prompt('last_turn')}` : reply);
    return inserting(step.observation);
  }

  const { temperature, contextTokens, turnTokens: maxTokens } = limits;
  const settings = {
    role,
    messages: [],
    stop: STOPS,
    keepThinking: true,
    temperature,
    contextTokens,
    maxTokens,
    maxTurns: limits.maxTurns + MOST_PIECES,
  };
  const { id, ending, error } = await playTurns(ctx, settings, first, respond);
  const last = steps.at(-1)?.action;
  return { id, steps, ending, error, sources, calls, answer: last?.kind === 'answer' ? last.answer : null };
}

export async function researchGroup(
  ctx: Context<DeepRubricConfig>,
  role: string,
  limits: DeepRubricConfig,
  question: string,
  count: number,
): Promise<Research[]> {
  const { temperature, turnTokens: maxTokens } = limits;
  const messages = researchPrompt(ctx, question);
  const firsts = await ctx.generateGroup({
    id: role,
    role,
    count,
    messages,
    stop: STOPS,
    keepThinking: true,
    temperature,
    maxTokens,
  });
  return Promise.all(firsts.map((first) => research(ctx, role, limits, first)));
}
