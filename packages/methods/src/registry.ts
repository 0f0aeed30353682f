import type { Method } from '@sparring/core';
import { conl } from './self-play/conl';
import { deeprubric } from './verifiers/deeprubric';
import { deepverifier } from './verifiers/deepverifier';
import { evalact } from './search-agents/evalact';
import { eveAgent } from './self-play/eve-agent';
import { evoenv } from './self-play/evoenv';
import { grpo } from './baselines/grpo';
import { hiprag } from './search-agents/hiprag';
import { mash } from './search-agents/mash';
import { masksearch } from './search-agents/masksearch';
import { oases } from './search-agents/oases';
import { piPlay } from './self-play/pi-play';
import { reseek } from './search-agents/reseek';
import { s3 } from './search-agents/s3';
import { sciPrm } from './verifiers/sci-prm';
import { sciVerifier } from './verifiers/sci-verifier';
import { searchR1 } from './search-agents/search-r1';
import { sft } from './baselines/sft';
import { simplesearchVl } from './search-agents/simplesearch-vl';
import { slate } from './search-agents/slate';
import { spice } from './self-play/spice';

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
