import { RepeatedFailure } from '@larmor/telemetry';

/** Runs a step whenever woken, never two at once, and once more if it was woken meanwhile. */
export class Pump {
  private running?: Promise<void>;
  private woken = false;
  private stopped = false;
  private readonly failures: RepeatedFailure;

  constructor(
    purpose: string,
    private readonly step: () => Promise<void>,
  ) {
    this.failures = new RepeatedFailure(`could not ${purpose}`);
  }

  wake(): void {
    this.woken = !this.stopped;
    if (this.woken) this.running ??= this.run();
  }

  async stop(): Promise<void> {
    this.stopped = true;
    this.woken = false;
    await this.running;
  }

  private async run(): Promise<void> {
    while (this.woken) {
      this.woken = false;
      await this.step().catch((error) => this.failures.report(error));
    }
    this.running = undefined;
  }
}
