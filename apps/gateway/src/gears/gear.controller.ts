import type { Gear, GearRule, Page } from '@larmor/contracts';
import { Controller, Req } from '@nestjs/common';
import type { FastifyRequest } from 'fastify';
import { Endpoint, Input, type Call } from '../http/endpoint';
import { bodyOf } from '../http/request-body';
import { GearService } from './gear.service';
import { RuleService } from './rule.service';

@Controller()
export class GearController {
  constructor(
    private readonly gears: GearService,
    private readonly rules: RuleService,
  ) {}

  @Endpoint('addGear')
  addGear(@Input() { caller, body: { manifest, ...limits } }: Call<'addGear'>): Promise<Gear> {
    return this.gears.addImage(caller, manifest, { ...limits, runner: 'sandbox' });
  }

  @Endpoint('addGearFolder')
  addGearFolder(
    @Input() { caller, query }: Call<'addGearFolder'>,
    @Req() request: FastifyRequest,
  ): Promise<Gear> {
    return this.gears.addFolder(caller, bodyOf(request), query);
  }

  @Endpoint('listGears')
  listGears(@Input() { query }: Call<'listGears'>): Promise<Page<Gear>> {
    return this.gears.list(query);
  }

  @Endpoint('getGear')
  getGear(@Input() { params }: Call<'getGear'>): Promise<Gear> {
    return this.gears.get(params.gear);
  }

  @Endpoint('createGearRule')
  createGearRule(@Input() { caller, body }: Call<'createGearRule'>): Promise<GearRule> {
    return this.rules.create(caller, body);
  }

  @Endpoint('listGearRules')
  listGearRules(@Input() { caller, query }: Call<'listGearRules'>): Promise<Page<GearRule>> {
    return this.rules.list(caller, query);
  }

  @Endpoint('updateGearRule')
  updateGearRule(@Input() { caller, params, body }: Call<'updateGearRule'>): Promise<GearRule> {
    return this.rules.enable(caller, params.id, body.enabled);
  }

  @Endpoint('deleteGearRule')
  deleteGearRule(@Input() { caller, params }: Call<'deleteGearRule'>): Promise<void> {
    return this.rules.delete(caller, params.id);
  }
}
