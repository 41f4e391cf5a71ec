// How far one file may expand, over all the archives nested in it.
import { DeidError } from '../errors';
import { DEID_LIMITS } from '../limits';

export class Allowance {
  constructor(
    sourceSize: number,
    private readonly depth = 0,
    private readonly left = {
      bytes: Math.max(DEID_LIMITS.archiveFreeBytes, sourceSize * DEID_LIMITS.archiveRatio),
      members: DEID_LIMITS.archiveMembers as number,
    },
  ) {}

  /** The allowance for what is inside an archive. It draws on the same totals. */
  inside(): Allowance {
    if (this.depth >= DEID_LIMITS.archiveDepth)
      throw new DeidError(`Archives are nested more than ${DEID_LIMITS.archiveDepth} deep. Unpack it first.`);
    return new Allowance(0, this.depth + 1, this.left);
  }

  spend(bytes: number, members = 0): void {
    if ((this.left.bytes -= bytes) < 0)
      throw new DeidError(
        `It expands to more than ${DEID_LIMITS.archiveRatio} times its size, and to more than ${DEID_LIMITS.archiveFreeBytes / 2 ** 30} GB. Unpack it first.`,
      );
    if ((this.left.members -= members) < 0)
      throw new DeidError(`It holds more than ${DEID_LIMITS.archiveMembers} files. Unpack it first.`);
  }

  /** For reading again what has been counted once. */
  static unlimited(): Allowance {
    return new Allowance(0, 0, { bytes: Infinity, members: Infinity });
  }
}
