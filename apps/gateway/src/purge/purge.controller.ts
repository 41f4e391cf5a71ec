import type { Page, Purge, Withdrawal } from '@larmor/contracts';
import { Controller } from '@nestjs/common';
import { Endpoint, Input, type Call } from '../http/endpoint';
import { PurgeService } from './purge.service';
import { WithdrawalService } from './withdrawal.service';

@Controller()
export class PurgeController {
  constructor(
    private readonly purger: PurgeService,
    private readonly withdrawals: WithdrawalService,
  ) {}

  @Endpoint('purge')
  purge(@Input() { caller, body }: Call<'purge'>): Promise<Purge> {
    return this.purger.purge(caller, body.path, body.dry_run, body.withdraw);
  }

  @Endpoint('listWithdrawals')
  listWithdrawals(@Input() { caller, query }: Call<'listWithdrawals'>): Promise<Page<Withdrawal>> {
    return this.withdrawals.list(caller, query.project, query);
  }

  @Endpoint('liftWithdrawal')
  liftWithdrawal(@Input() { caller, params }: Call<'liftWithdrawal'>): Promise<void> {
    return this.withdrawals.lift(caller, params.id);
  }
}
