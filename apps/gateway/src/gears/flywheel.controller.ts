// The reads that Flywheel's fw-gear package makes through Flywheel's SDK before it writes .metadata.json. Their
// paths and shapes are not Larmor's to choose.
import { idSchema, notFound, type JsonObject } from '@larmor/contracts';
import { Database } from '@larmor/db';
import {
  lineageOf,
  liveContainer,
  liveFilesIn,
  toContainer,
  toFile,
  type ContainerRow,
  type FileRow,
} from '@larmor/hierarchy';
import { Controller, Param, Req } from '@nestjs/common';
import { AccessService } from '../access/access.service';
import type { AuthenticatedRequest, Caller } from '../access/caller';
import { Endpoint } from '../http/endpoint';
import { parseInput } from '../http/parse-input';

@Controller()
export class FlywheelController {
  constructor(
    private readonly db: Database,
    private readonly access: AccessService,
  ) {}

  @Endpoint('getFlywheelStatus')
  status(@Req() { caller }: AuthenticatedRequest): JsonObject {
    return {
      origin: { type: 'user', id: caller?.name },
      user_is_admin: caller?.siteAdmin,
      is_device: false,
      roles: [],
    };
  }

  @Endpoint('getFlywheelFile')
  async file(@Req() { caller }: AuthenticatedRequest, @Param('id') id: string): Promise<JsonObject> {
    const file = await this.access.file(caller as Caller, 'read data', parseInput(idSchema, id));
    return asFlywheelFile(file, await lineageOf(this.db, await liveContainer(this.db, file.parentId)));
  }

  @Endpoint(
    'getFlywheelContainer',
    'getFlywheelProject',
    'getFlywheelSubject',
    'getFlywheelSession',
    'getFlywheelAcquisition',
    'getFlywheelAnalysis',
  )
  async container(@Req() { caller }: AuthenticatedRequest, @Param('id') id: string): Promise<JsonObject> {
    const container = await this.access.container(caller as Caller, 'read data', parseInput(idSchema, id));
    if (container.level === 'group') throw notFound(`There is no container with id ${id}.`);
    const lineage = await lineageOf(this.db, container);
    const files = await liveFilesIn(this.db, [container.id]);
    const { id: _id, type, parent_id, ...fields } = toContainer(container);
    return {
      ...fields,
      _id,
      container_type: type,
      parents: parentsIn(lineage.slice(0, -1)),
      ...(type === 'analysis' && { parent: { type: lineage.at(-2)?.level, id: parent_id } }),
      files: files.map((file) => asFlywheelFile(file, lineage)),
    };
  }
}

function asFlywheelFile(file: FileRow, lineage: ContainerRow[]): JsonObject {
  const { id, parent_id, origin, ...fields } = toFile(file);
  return {
    ...fields,
    _id: id,
    file_id: id,
    parents: parentsIn(lineage),
    parent_ref: { type: lineage.at(-1)?.level, id: parent_id },
  };
}

/** Flywheel knows a group by its label. */
function parentsIn(lineage: ContainerRow[]): Record<string, string> {
  return Object.fromEntries(lineage.map(({ level, id, label }) => [level, level === 'group' ? label : id]));
}
