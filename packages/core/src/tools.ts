export interface PythonRequest {
  /** The untrusted program. It runs once, in a process of its own. */
  source: string;
  /** Our own Python, run after `source` in the same process with the same globals. What it assigns to `result` comes back. */
  harness?: string;
  /** JSON that the harness reads as `arguments`. */
  arguments?: unknown;
  stdin?: string;
  /** If given, `source` may import only these modules. */
  allowedImports?: string[];
  timeoutMs?: number;
  memoryMb?: number;
}

/** How the program ended. All of these are its own doing; an outage of the sandbox is a failed `Attempt` instead. */
export interface PythonResult {
  ending: 'ok' | 'error' | 'timeout' | 'memory' | 'output_limit';
  stdout: string;
  /** JSON, and as untrusted as the program. */
  result?: unknown;
  error?: string;
}

/** A passage of the corpus, or a result from the web. Its text is untrusted. */
export interface Hit {
  /** The same whenever the same passage comes up. In a corpus, the `key` of its row. */
  id: string;
  title: string;
  text: string;
  /** What `read` takes. A passage of a corpus has one too. */
  url: string;
  score: number | null;
  /** The id of a stored image: the thumbnail of an image search's hit. */
  image?: string;
}

/** Left, top, right and bottom, from 0 to 1000. */
export type Box = [left: number, top: number, right: number, bottom: number];

export interface Publication {
  doi: string;
  title: string;
  authors: string[];
  year: number | null;
  venue: string | null;
}

interface FromWeb {
  /** Set by the web tools alone: true when no call was made for it. */
  cached?: boolean;
}

/** The three probabilities sum to 1. `truncated` is set when the pair did not fit the model. */
export interface Entailment {
  entailment: number;
  neutral: number;
  contradiction: number;
  truncated: boolean;
}

/** Where these look is the spec's `search`: its corpus, a retrieval server or the web. */
export interface Tools {
  python: { input: PythonRequest; output: PythonResult };
  /** Best first. `exclude` holds ids of hits to leave out. */
  search: { input: { query: string; topK: number; exclude?: string[] }; output: { hits: Hit[] } & FromWeb };
  /** One score from 0 to 1 for each document. */
  rerank: { input: { query: string; documents: string[] }; output: { scores: number[] } };
  /** One result for each pair, from the model of the spec's `grading.entailment`. */
  entail: { input: { pairs: { premise: string; hypothesis: string }[] }; output: { results: Entailment[] } };
  /** A page that is missing or refused is the policy's own doing, so it is an output and no failure. */
  read: {
    input: { url: string; maxCharacters?: number };
    output: ({ ok: true; title: string; text: string } | { ok: false; reason: string }) & FromWeb;
  };
  /** `crop` is the stored image of the region; `overlap` is the IoU with the cached box whose hits these are. */
  imageSearch: {
    input: { image: string; box: Box; topK: number };
    output: { hits: Hit[]; crop: string; overlap: number | null } & FromWeb;
  };
  /** Null when the DOI is not registered. */
  doi: { input: { doi: string }; output: { publication: Publication | null } & FromWeb };
}
export type ToolName = keyof Tools;

/** The result of a call that can fail on our side, after its retries. A failure must become a status, never a reward. */
export type Attempt<T> = { ok: true; value: T } | { ok: false; error: string };
