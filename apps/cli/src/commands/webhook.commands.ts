import { Option, type Command } from 'commander';
import { examples, lazyActions } from './declare';
import { removalCommand } from './options';
import { collect, wholeNumber } from './parsers';

const webhooks = lazyActions(() => import('../pacs/webhooks'));

export function registerWebhookCommands(program: Command): void {
  const webhook = program.command('webhook').description('tell other systems of events');
  webhook
    .command('add <url>')
    .description('have events sent to an address; prints the signing secret, this once')
    .option('--event <type>', 'only these, such as file.created (default: all)', collect)
    .option('--in <path>', 'only those of this group or project')
    .addHelpText(
      'after',
      examples('larmor webhook add https://example.org/hook --event job.completed --in fw://lab'),
    )
    .action(webhooks('addWebhook'));
  webhook.command('list').description('list webhooks').action(webhooks('listWebhooks'));
  webhook
    .command('logs <id>')
    .description("show a webhook's deliveries, newest first")
    .addOption(new Option('--status <status>', 'only these').choices(['pending', 'delivered', 'failed']))
    .option('--limit <number>', 'at most this many', wholeNumber(1, 1000), 50)
    .action(webhooks('showLog'));
  webhook
    .command('retry <id>')
    .description('send now all that it has not yet received')
    .action(webhooks('retry'));
  removalCommand(webhook, '<id>').description('remove a webhook').action(webhooks('removeWebhook'));
}
