import { type CodeTest, UserError } from '@sparring/core';
import { type Fields, isFields } from '../formats/reading';
import type { Mapping } from '../options/mapping';
import { storable, type Warn } from '../text/clean';
import { firstField, listOf, structured, textOf, valueAt } from './values';

const UNKNOWN_LAYOUT = 'a code test is neither an assertion nor an input with its output. Change the mapping of tests.';

/** Code and program output are compared exactly, so they get none of the cleaning that prose does. */
function exactText(value: unknown, warn: Warn): string {
  const lines = listOf(value);
  if (lines.some((line) => typeof line === 'object')) throw new UserError(UNKNOWN_LAYOUT);
  return storable(lines.join('\n'), warn).replaceAll('\r\n', '\n');
}

function testsOf(value: unknown, warn: Warn): CodeTest[] {
  if (Array.isArray(value)) return value.flatMap((item) => testsOf(item, warn));
  if (!isFields(value)) return listOf(value).map((code) => ({ assertion: exactText(code, warn).trim() }));
  if (typeof value.assertion === 'string') return testsOf(value.assertion, warn);
  if (value.fn_name || value.testtype === 'functional') {
    warn('left out tests that call a named function with JSON arguments, which cannot be run as standard input.');
    return [];
  }
  const input = firstField(value, 'inputs', 'input', 'stdin');
  const output = firstField(value, 'outputs', 'output', 'stdout', 'expected_output');
  if (input === undefined && output === undefined) throw new UserError(UNKNOWN_LAYOUT);
  const [inputs, outputs] = Array.isArray(input) && Array.isArray(output) ? [input, output] : [[input], [output]];
  if (inputs.length !== outputs.length) {
    throw new UserError(`the tests have ${inputs.length} inputs and ${outputs.length} outputs. Give one of each.`);
  }
  return inputs.map((each, at) => ({ input: exactText(each, warn), output: exactText(outputs[at], warn) }));
}

export function looksLikeTests(value: unknown): boolean {
  const [first] = listOf(structured(value));
  if (!isFields(first)) return typeof first === 'string' && /\bassert|\bdef check\(/.test(first);
  return firstField(first, 'assertion', 'inputs', 'input', 'stdin', 'output') !== undefined;
}

export function readTests(record: Fields, mapping: Mapping, warn: Warn): CodeTest[] {
  const setup = exactText(structured(valueAt(record, mapping.testSetup)), warn).trim();
  const entryPoint = textOf(valueAt(record, mapping.entryPoint), 'entry point', warn);
  return (mapping.tests ?? [])
    .flatMap((path) => testsOf(structured(valueAt(record, path)), warn))
    .map((test) => {
      if (!('assertion' in test)) return test;
      // A test that only defines check() would pass whatever the program does.
      const uncalled = /^def check\(/m.test(test.assertion) && !/^check\(/m.test(test.assertion);
      if (uncalled && !entryPoint) {
        throw new UserError("the test defines check() and never calls it. Map entryPoint to the function's name.");
      }
      return { assertion: [setup, test.assertion, uncalled ? `check(${entryPoint})` : ''].filter(Boolean).join('\n') };
    });
}
