// The XML files inside an .xlsx (ECMA-376).
import { listZip, openZipMember, ZipError, type ZipListing } from '@larmor/archive';
import { bufferSource, readExactly, type ByteSource } from '@larmor/dicom';
import { decodeText, formatBytes } from '@larmor/text';
import { posix } from 'node:path';

export type Attributes = Record<string, string | undefined>;

/** Names come without their namespace prefix. */
export interface XmlVisitor {
  open?(name: string, attributes: () => Attributes): void;
  close?(name: string): void;
  text?(text: string): void;
}

const MAX_PARTS = 10_000;
const MAX_UNPACKED_BYTES = 128 * 2 ** 20;

/** The message is for whoever gave the workbook, and holds no cell's value. */
export class WorkbookError extends Error {}

export function damaged(): WorkbookError {
  return new WorkbookError('The workbook is damaged. Open it in a spreadsheet program and save it again.');
}

export class WorkbookParts {
  private expanded = 0;

  private constructor(
    private readonly zip: ByteSource,
    private readonly members: ZipListing[],
  ) {}

  static async open(bytes: Buffer): Promise<WorkbookParts> {
    const zip = bufferSource(bytes);
    const members = await listZip(zip, MAX_PARTS).catch((error: Error) => {
      if (!error.message.includes(`more than ${MAX_PARTS} members`)) asDamage(error);
      throw new WorkbookError(`The workbook has more than ${MAX_PARTS} parts. Save its sheets as CSV.`);
    });
    return new WorkbookParts(zip, members);
  }

  /** False if there is no such part. */
  async visit(path: string | undefined, visitor: XmlVisitor): Promise<boolean> {
    const member = this.members.find((each) => each.path.toLowerCase() === path?.toLowerCase());
    if (!member) return false;
    if ((this.expanded += member.size) > MAX_UNPACKED_BYTES)
      throw new WorkbookError(
        `The workbook unpacks to more than ${formatBytes(MAX_UNPACKED_BYTES)}. Save its sheets as CSV.`,
      );
    const content = await openZipMember(this.zip, member).catch(asDamage);
    const xml = decodeText(await readExactly(content, 0, content.size));
    const local = (name: string): string => name.slice(name.indexOf(':') + 1);
    const { Parser } = await import('saxen');
    new Parser()
      .on('openTag', (name, attributes, decode) =>
        visitor.open?.(local(name), () =>
          Object.fromEntries(Object.entries(attributes()).map(([key, value]) => [local(key), decode(value)])),
        ),
      )
      .on('closeTag', (name) => visitor.close?.(local(name)))
      .on('text', (text, decode) => visitor.text?.(decode(text)))
      .on('cdata', (text) => visitor.text?.(text))
      .on('error', () => {
        throw damaged();
      })
      .parse(xml);
    return true;
  }

  /** The parts that one part refers to. The package itself is the part ''. */
  async relationsOf(part: string): Promise<{ id?: string; type?: string; path: string }[]> {
    const relations: { id?: string; type?: string; path: string }[] = [];
    const folder = posix.dirname(part);
    await this.visit(posix.join(folder, '_rels', `${posix.basename(part)}.rels`), {
      open(name, attributes) {
        if (name !== 'Relationship') return;
        const { Id: id, Type: type = '', Target: target = '' } = attributes();
        relations.push({ id, type: posix.basename(type), path: posix.resolve('/', folder, target).slice(1) });
      },
    });
    return relations;
  }
}

function asDamage(error: unknown): never {
  throw error instanceof ZipError ? damaged() : error;
}
