export { unusableServers } from './admin/health.controller';
export { GatewayModule } from './gateway.module';
export { startGateway } from './start-gateway';
