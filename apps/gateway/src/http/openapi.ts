import { problemSchema, ROUTES, successStatus, VERSION, type Route } from '@larmor/contracts';
import type { OpenAPIObject } from '@nestjs/swagger';
import { z } from 'zod';

const BINARY = { schema: { type: 'string', format: 'binary' } };
const PROBLEM = { 'application/problem+json': { schema: { $ref: '#/components/schemas/Problem' } } };

export function openApiDocument(): OpenAPIObject {
  const paths: Record<string, Record<string, object>> = {};
  for (const [name, route] of Object.entries<Route>(ROUTES)) {
    const path = route.prefix + route.path.replace(/:(\w+)/g, '{$1}');
    paths[path] = { ...paths[path], [route.method.toLowerCase()]: operation(name, route) };
  }
  return {
    openapi: '3.1.0',
    info: { title: 'Larmor', version: VERSION, license: { name: 'Apache-2.0' } },
    security: [{ apiKey: [] }],
    components: {
      securitySchemes: { apiKey: { type: 'http', scheme: 'bearer' } },
      schemas: { Problem: jsonSchema(problemSchema, 'output') as object },
    },
    paths,
  };
}

function operation(name: string, route: Route): object {
  const request = content(route.body, route.upload, 'input');
  return {
    operationId: name,
    summary: route.summary,
    security: route.permission === 'anyone' ? [] : undefined,
    tags: [route.path.split('/')[1]],
    parameters: [...parameters('path', route.params), ...parameters('query', route.query)],
    requestBody: request && { required: true, content: request },
    responses: {
      [successStatus(route)]: {
        description: 'Done',
        content: content(route.response, route.download, 'output'),
      },
      default: { description: 'Refused or failed', content: PROBLEM },
    },
  };
}

function content(
  schema: z.ZodType | undefined,
  streamed: string | undefined,
  io: 'input' | 'output',
): object | undefined {
  if (streamed) return { [streamed]: BINARY };
  return schema && { 'application/json': { schema: jsonSchema(schema, io) } };
}

function parameters(place: 'path' | 'query', object?: z.ZodObject): object[] {
  const { properties = {}, required = [] } = object ? jsonSchema(object, 'input') : {};
  return Object.entries(properties).map(([name, schema]) => ({
    name,
    in: place,
    required: required.includes(name),
    schema,
  }));
}

function jsonSchema(schema: z.ZodType, io: 'input' | 'output'): z.core.JSONSchema.JSONSchema {
  const { $schema, ...rest } = z.toJSONSchema(schema, { io });
  return rest;
}
