import type { Method } from '@sparring/core';
import { conl } from './conl';
import { deeprubric } from './deeprubric';
import { deepverifier } from './deepverifier';
import { evalact } from './evalact';
import { eveAgent } from './eve-agent';
import { evoenv } from './evoenv';
import { grpo } from './grpo';
import { hiprag } from './hiprag';
import { mash } from './mash';
import { masksearch } from './masksearch';
import { oases } from './oases';
import { piPlay } from './pi-play';
import { reseek } from './reseek';
import { s3 } from './s3';
import { sciPrm } from './sci-prm';
import { sciVerifier } from './sci-verifier';
import { searchR1 } from './search-r1';
import { sft } from './sft';
import { simplesearchVl } from './simplesearch-vl';
import { slate } from './slate';
import { spice } from './spice';

export const builtInMethods: readonly Method[] = [
  conl,
  deeprubric,
  deepverifier,
  evalact,
  eveAgent,
  evoenv,
  grpo,
  hiprag,
  mash,
  masksearch,
  oases,
  piPlay,
  reseek,
  s3,
  sciPrm,
  sciVerifier,
  searchR1,
  sft,
  simplesearchVl,
  slate,
  spice,
];
