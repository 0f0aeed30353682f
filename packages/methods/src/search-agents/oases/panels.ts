import type { Panel, PanelStep } from '@sparring/core';
import { statusTone } from '../../shared/answer-game';
import { searchPanels } from '../../shared/search';
import type { OasesConfig } from './config';
import { probesMissedIt } from './metrics';
import type { OasesEpisode, ProbedRollout } from './probes';
import { probeScore, stateScores } from './rewards';

const figure = (score: number | null | undefined) => (typeof score === 'number' ? score.toFixed(2) : 'no score');

export function oasesPanels(episode: OasesEpisode, config: OasesConfig): Panel[] {
  const { task } = episode.problem.input;

  const probeSteps = ({ probes }: ProbedRollout): PanelStep[] =>
    probes.flatMap((samples, t) =>
      samples.map((probe) => {
        const { value, status } = probeScore(probe, task, config);
        return {
          label: t === 0 ? 'From the question alone' : `After search ${t}`,
          generation: probe.generation,
          text: probe.answer,
          verdict: probe.wellFormed
            ? { text: `Scores ${figure(value)}`, tone: statusTone(status) }
            : { text: `Malformed; scores ${figure(value)}`, tone: 'warn' },
        };
      }),
    );

  return searchPanels(episode, {
    // Only the last turn can be anything but a search, so a turn's index is the state that it starts from.
    step(shown, rollout, t) {
      const [before, after] = stateScores(rollout, task, config).slice(t);
      if (after === undefined) return shown;
      const event = rollout.probes[t + 1]?.[0]?.generation;
      return {
        ...shown,
        facts: [{ label: 'Probe score', value: { text: `${figure(before)} → ${figure(after)}`, event } }],
      };
    },
    more(rollout) {
      const scores = stateScores(rollout, task, config);
      if (scores.length === 0) return [];
      const points = scores.flatMap((score, t): [number, number][] => (score === null ? [] : [[t, score]]));
      const note = probesMissedIt(rollout, task.answers, config)
        ? 'The final answer is right and every probe is wrong. Where that is common, the evaluator has decayed.'
        : 'Each probe is a conversation of its own. Open one to see its prompt.';
      return [
        { kind: 'steps', title: 'Probes', note, steps: probeSteps(rollout) },
        {
          kind: 'plot',
          title: 'Score of each state',
          xLabel: 'Searches so far',
          yLabel: 'Probe score',
          xTicks: scores.map((_, t) => String(t)),
          series: [{ name: 'Probes', points }],
        },
      ];
    },
  });
}
