export { codecOf } from './codec';
export { type ScriptedServer, startScriptedServer } from './server';
export { scriptedText, scriptedTokenizerFiles } from './tokenizer';
export type {
  ChatRecord,
  ChatReply,
  Fault,
  InterceptedCall,
  PassRecord,
  Quirk,
  ReplyRequest,
  SampleRecord,
  ScriptedOptions,
  ScriptedReply,
  UpdateRecord,
} from './types';
