import type { Method } from '@sparring/core';
import { conl } from './conl';
import { evoenv } from './evoenv';
import { grpo } from './grpo';
import { searchR1 } from './search-r1';
import { sft } from './sft';
import { spice } from './spice';

export const builtInMethods: readonly Method[] = [conl, evoenv, grpo, searchR1, sft, spice];
