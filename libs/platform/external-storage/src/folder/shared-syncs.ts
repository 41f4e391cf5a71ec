/** Lets the writers that finish in one folder at about the same time share one sync of it. */
export class SharedSyncs {
  private readonly latest = new Map<string, { done: Promise<void>; started: boolean }>();

  constructor(private readonly syncFolder: (folder: string) => Promise<void>) {}

  sync(folder: string): Promise<void> {
    const earlier = this.latest.get(folder);
    // One that has started may have missed this writer's name.
    if (earlier && !earlier.started) return earlier.done;
    const run = async (): Promise<void> => {
      await earlier?.done.catch(() => undefined);
      next.started = true;
      try {
        await this.syncFolder(folder);
      } finally {
        if (this.latest.get(folder) === next) this.latest.delete(folder);
      }
    };
    const next = { done: run(), started: false };
    this.latest.set(folder, next);
    return next.done;
  }
}
