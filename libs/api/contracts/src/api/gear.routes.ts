import { z } from 'zod';
import { byIdSchema as params, pageOf, pageQuerySchema } from './common.schemas';
import {
  collectionChangeSchema,
  collectionSchema,
  gearQuerySchema,
  gearReferenceSchema,
  gearRuleSchema,
  gearSchema,
  gearSettingsSchema,
  newCollectionSchema,
  newGearRuleSchema,
  placeSchema,
} from './gear.schemas';
import { projectQuerySchema } from './hierarchy.schemas';
import type { Route } from './route';

export const GEAR_ROUTES = {
  addGear: {
    method: 'POST',
    path: '/gears',
    summary: 'Add a version of a gear that has an image',
    body: gearSettingsSchema
      .omit({ runner: true })
      .extend({ manifest: z.string().describe('The text of manifest.json') }),
    response: gearSchema,
    repeatable: true,
  },
  addGearFolder: {
    method: 'POST',
    path: '/gear-folders',
    summary: 'Add a version of a gear from a tar of its folder',
    query: gearSettingsSchema,
    upload: 'application/x-tar',
    response: gearSchema,
    repeatable: true,
  },
  listGears: {
    method: 'GET',
    path: '/gears',
    summary: 'List gear versions by name',
    query: gearQuerySchema,
    response: pageOf(gearSchema),
  },
  getGear: {
    method: 'GET',
    path: '/gears/:gear',
    summary: 'Read a gear version',
    params: z.object({ gear: gearReferenceSchema }),
    response: gearSchema,
  },
  createGearRule: {
    method: 'POST',
    path: '/gear-rules',
    summary: "Run a gear on a project's new files",
    body: newGearRuleSchema,
    response: gearRuleSchema,
  },
  listGearRules: {
    method: 'GET',
    path: '/gear-rules',
    summary: 'List gear rules, oldest first',
    query: projectQuerySchema,
    response: pageOf(gearRuleSchema),
  },
  updateGearRule: {
    method: 'PATCH',
    path: '/gear-rules/:id',
    summary: 'Turn a gear rule off or on',
    params,
    body: z.strictObject({ enabled: z.boolean() }),
    response: gearRuleSchema,
  },
  deleteGearRule: {
    method: 'DELETE',
    path: '/gear-rules/:id',
    summary: 'Delete a gear rule; its jobs go on',
    params,
  },
  createCollection: {
    method: 'POST',
    path: '/collections',
    summary: 'Name a set of sessions and acquisitions',
    body: newCollectionSchema,
    response: collectionSchema,
  },
  listCollections: {
    method: 'GET',
    path: '/collections',
    summary: "List the caller's collections, and others that hold something the caller can read",
    query: pageQuerySchema,
    response: pageOf(collectionSchema),
  },
  listCollectionMembers: {
    method: 'GET',
    path: '/collections/:id/members',
    summary: 'List what the caller can read in a collection',
    params,
    query: pageQuerySchema,
    response: pageOf(placeSchema),
  },
  updateCollection: {
    method: 'PATCH',
    path: '/collections/:id',
    summary: 'Rename a collection, or add and remove members',
    params,
    body: collectionChangeSchema,
    response: collectionSchema,
  },
  deleteCollection: {
    method: 'DELETE',
    path: '/collections/:id',
    summary: 'Delete a collection, but not its members',
    params,
  },
} as const satisfies Record<string, Route>;
