// How far one file may expand, over all the archives nested in it.
import { DeidError } from '../errors';
import { DEID_LIMITS } from '../limits';

/** The bytes and the members that are left, which threads can share. */
export type AllowanceTotals = BigInt64Array;

const [BYTES, MEMBERS] = [0, 1];

export class Allowance {
  constructor(
    private readonly sourceSize: number,
    private readonly depth = 0,
    private left?: AllowanceTotals,
  ) {}

  /** Made on first use, since most files are no archives. */
  get totals(): AllowanceTotals {
    const { archiveFreeBytes, archiveRatio, archiveMembers } = DEID_LIMITS;
    return (this.left ??= totalsOf(
      Math.max(archiveFreeBytes, this.sourceSize * archiveRatio),
      archiveMembers,
    ));
  }

  /** The allowance for what is inside an archive. It draws on the same totals. */
  inside(): Allowance {
    if (this.depth >= DEID_LIMITS.archiveDepth)
      throw new DeidError(`Archives are nested more than ${DEID_LIMITS.archiveDepth} deep. Unpack it first.`);
    return new Allowance(0, this.depth + 1, this.totals);
  }

  spend(bytes: number, members = 0): void {
    if (!this.draw(BYTES, bytes))
      throw new DeidError(
        `It expands to more than ${DEID_LIMITS.archiveRatio} times its size, and to more than ${DEID_LIMITS.archiveFreeBytes / 2 ** 30} GB. Unpack it first.`,
      );
    if (!this.draw(MEMBERS, members))
      throw new DeidError(`It holds more than ${DEID_LIMITS.archiveMembers} files. Unpack it first.`);
  }

  /** For reading again what has been counted once. */
  static unlimited(): Allowance {
    return new Allowance(0, 0, totalsOf(2 ** 62, 2 ** 62));
  }

  private draw(total: number, amount: number): boolean {
    const wanted = BigInt(amount);
    if (wanted > Atomics.load(this.totals, total)) return false;
    Atomics.sub(this.totals, total, wanted);
    return true;
  }
}

function totalsOf(bytes: number, members: number): AllowanceTotals {
  const totals = new BigInt64Array(new SharedArrayBuffer(16));
  totals.set([BigInt(bytes), BigInt(members)]);
  return totals;
}
