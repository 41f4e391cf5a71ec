import type { Container, Page, ResolvedPath } from '@larmor/contracts';
import { Controller } from '@nestjs/common';
import { Endpoint, Input, type Call } from '../http/endpoint';
import { ContainerService } from './container.service';

@Controller()
export class ContainerController {
  constructor(private readonly containers: ContainerService) {}

  @Endpoint('resolvePath')
  resolvePath(@Input() { caller, query }: Call<'resolvePath'>): Promise<ResolvedPath> {
    return this.containers.resolve(caller, query.path);
  }

  @Endpoint('createProject')
  createProject(@Input() { caller, body }: Call<'createProject'>): Promise<Container> {
    return this.containers.createProject(caller, body);
  }

  @Endpoint('createContainer')
  createContainer(@Input() { caller, body }: Call<'createContainer'>): Promise<Container> {
    return this.containers.create(caller, body.parent_id, body.label, body.type);
  }

  @Endpoint('listContainers')
  listContainers(@Input() { caller, query }: Call<'listContainers'>): Promise<Page<Container>> {
    return this.containers.list(caller, query);
  }

  @Endpoint('getContainer')
  getContainer(@Input() { caller, params }: Call<'getContainer'>): Promise<Container> {
    return this.containers.get(caller, params.id);
  }

  @Endpoint('updateContainer')
  updateContainer(@Input() { caller, params, body }: Call<'updateContainer'>): Promise<Container> {
    return this.containers.update(caller, params.id, body);
  }

  @Endpoint('deleteContainer')
  deleteContainer(@Input() { caller, params }: Call<'deleteContainer'>): Promise<void> {
    return this.containers.delete(caller, params.id);
  }
}
