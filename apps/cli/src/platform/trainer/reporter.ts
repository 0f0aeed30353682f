import { describeDevice, type TrainerDevice, type TrainerModel, type TrainerStatus } from '@sparring/core';
import { asJson, type Queries, updateLocalTrainer } from '@sparring/db';
import { note, ProgressBar } from '../../output';

const WRITE_MS = 1000;
const ALIVE_MS = 30_000;
const megabytes = (bytes: number) => Math.round(bytes / 1e6);

/** Tells the terminal, and through the database the Clusters page, how the trainer is doing. */
export class Reporter {
  private status: TrainerStatus = {};
  private written = { status: '', at: 0 };
  private writing: Promise<unknown> = Promise.resolve();
  private readonly bar = new ProgressBar();
  private readonly timer = setInterval(() => this.flush(), WRITE_MS).unref();

  constructor(private readonly queries: Queries) {}

  readonly onProgress = (text: string) => {
    note(text);
    this.status.activity = { text };
  };

  readonly onDownload = (id: string, bytes: number, total: number) => {
    const text = `Downloading ${id}`;
    this.bar.show(text, bytes / total, `${megabytes(bytes)} of ${megabytes(total)} MB`);
    this.status.activity = { text, bytes, total };
  };

  begin(text: string): void {
    this.status = { serving: this.status.serving, activity: { text } };
  }

  serving({ name, title, caveat }: TrainerModel, device: TrainerDevice): void {
    this.status = { serving: { name, title, caveat, device } };
    note(`The trainer serves ${name === title ? name : `${name} (${title})`} on ${describeDevice(device)}.`);
    for (const warning of [device.warning, caveat]) if (warning) note(`Warning: ${warning}`);
  }

  notServing(): void {
    this.status.serving = undefined;
  }

  failed(error: string): void {
    this.status = { serving: this.status.serving, error };
  }

  /** Writes in order. A write that fails is made good by the next. */
  flush(): Promise<unknown> {
    this.writing = this.writing.then(() => this.write()).catch(() => {});
    return this.writing;
  }

  private async write(): Promise<void> {
    const now = { status: JSON.stringify(this.status), at: Date.now() };
    if (now.status === this.written.status && now.at - this.written.at < ALIVE_MS / 3) return;
    await updateLocalTrainer(this.queries, { status: asJson(this.status), aliveUntil: new Date(now.at + ALIVE_MS) });
    this.written = now;
  }

  async close(): Promise<void> {
    clearInterval(this.timer);
    await this.writing;
    await updateLocalTrainer(this.queries, { aliveUntil: null, wanted: null }).catch(() => {});
  }
}
