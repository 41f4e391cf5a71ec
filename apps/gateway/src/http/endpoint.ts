// Binds controller methods to the route tables in @larmor/contracts.
import { successStatus, type ParsedRequest, type RouteName, type Routes } from '@larmor/contracts';
import {
  applyDecorators,
  createParamDecorator,
  HttpCode,
  RequestMapping,
  RequestMethod,
  type ExecutionContext,
} from '@nestjs/common';
import type { AuthenticatedRequest, Caller } from '../access/caller';
import { patternOf, SERVED_ROUTES, type ServedName } from './served-routes';

export type Call<Name extends RouteName> = ParsedRequest<Routes[Name]> & { caller: Caller };

/** `aliases` are rows that differ from the first only in their path. */
export function Endpoint(name: ServedName, ...aliases: ServedName[]): MethodDecorator {
  const route = SERVED_ROUTES[name];
  const path = [name, ...aliases].map((each) => patternOf(SERVED_ROUTES[each]));
  return applyDecorators(
    RequestMapping({ method: RequestMethod[route.method], path }),
    HttpCode(successStatus(route)),
  );
}

/** The caller, and the request's parts as their schemas read them. */
export const Input = createParamDecorator((_: unknown, context: ExecutionContext) => {
  const { caller, input } = context.switchToHttp().getRequest<AuthenticatedRequest>();
  return { caller, ...input };
});
