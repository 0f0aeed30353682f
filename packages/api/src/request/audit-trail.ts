import { type Database, storableText } from '@sparring/db';
import { log } from '@sparring/engine';
import type { Actor } from './actor';

export const OUTCOMES = ['ok', 'refused', 'failed'] as const;
export type Outcome = (typeof OUTCOMES)[number];

export function outcomeOf(status: number): Outcome {
  if (status < 400) return 'ok';
  return status === 401 || status === 403 ? 'refused' : 'failed';
}

export type Doer = Pick<Actor, 'name' | 'email' | 'via'>;

/** One request's entries. */
export class AuditTrail {
  /** Whether a procedure has accounted for the request, so that the REST route around it need not. */
  covered = false;

  constructor(
    private readonly db: Database,
    private readonly address: string | undefined,
  ) {}

  /** The action has happened by now, so a log that cannot be written must not make it look failed. */
  async record({ name, email, via }: Doer, action: string, outcome: Outcome, detail = ''): Promise<void> {
    const data = { actor: email ?? name, via, address: this.address, action, outcome, detail: storableText(detail) };
    await this.db.prisma.auditEntry.create({ data }).catch((error) => {
      log.error({ err: error, action }, 'The audit log lost an entry');
    });
  }
}
