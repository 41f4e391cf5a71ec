import { useTestDatabase } from '../../../../test/support/database';
import { transportContract, useTransports } from '../../../../test/support/transport-contract';

const postgres = useTestDatabase();

transportContract(
  useTransports(() => ({ bus: { kind: 'local' }, database: { url: postgres.url, poolSize: 8 } })),
);
