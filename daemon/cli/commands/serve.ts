import type { Command } from 'commander';
import type { NewAccount } from '../../../schemas/responses.ts';
import { action, collect, define, wholeNumber } from '../command.ts';
import { homePath } from '../connect.ts';
import type { ServeOptions } from '../serve.ts';

export function tokenLines({ account, token }: NewAccount): string[] {
  return [`Account  ${account}`, `Token    ${token}`, 'Keep the token: it is shown only once.'];
}

export function addServeCommands(program: Command): void {
  define(
    program,
    'init',
    'set up a home folder, and print its first token',
    'init --home ./my-home',
  ).action(
    action(async ({ api, options }) => {
      const first = await api.post<NewAccount>('/api/operator/first-token');
      const home = homePath(options.home);
      return { json: { ...first, home }, lines: [`Home     ${home}`, ...tokenLines(first)] };
    }),
  );

  define(
    program,
    'serve',
    'run the daemon: the API, the site and git',
    'serve --watch ~/.openclaw/workspace',
  )
    .option('--host <host>', 'the address to listen on', '127.0.0.1')
    .option('--port <port>', 'the port to listen on; 0 picks a free one', wholeNumber, 4747)
    .option(
      '--watch <dir>',
      'keep a folder of capsule files, or a workspace, saved; repeatable',
      collect,
    )
    .option('--example', 'put an example agent into an empty vault, and share it')
    .option('--no-site', 'serve the API alone, and build no pages')
    .action(async (_, command: Command) => {
      const { serve } = await import('../serve.ts');
      await serve(command.optsWithGlobals<ServeOptions>());
    });
}
