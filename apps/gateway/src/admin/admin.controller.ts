import type { Page, ParkedEvent, Status, Verification } from '@larmor/contracts';
import { Controller } from '@nestjs/common';
import { Endpoint, Input, type Call } from '../http/endpoint';
import { AdminService } from './admin.service';

@Controller()
export class AdminController {
  constructor(private readonly admin: AdminService) {}

  @Endpoint('getStatus')
  getStatus(@Input() { caller }: Call<'getStatus'>): Promise<Status> {
    return this.admin.status(caller);
  }

  @Endpoint('listParkedEvents')
  listParkedEvents(@Input() { query }: Call<'listParkedEvents'>): Promise<Page<ParkedEvent>> {
    return this.admin.listParkedEvents(query);
  }

  @Endpoint('replayParkedEvent')
  replayParkedEvent(@Input() { params }: Call<'replayParkedEvent'>): Promise<void> {
    return this.admin.replayParkedEvent(params.id);
  }

  @Endpoint('startSweep')
  startSweep(): Promise<void> {
    return this.admin.startSweep();
  }

  @Endpoint('verifySite')
  verifySite(@Input() { query }: Call<'verifySite'>): Promise<Verification> {
    return this.admin.verify(query.cursor);
  }
}
