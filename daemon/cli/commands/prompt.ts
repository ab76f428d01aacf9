import { type Command, Option } from 'commander';
import { PromptFormat } from '../../../schemas/formats.ts';
import type { PreviewAnswer, PromptAnswer } from '../../../schemas/responses.ts';
import { printable } from '../../capsule/printable.ts';
import { agentPath } from '../../http/client.ts';
import { action, define, type Invocation } from '../command.ts';
import { note, withProgress } from '../terminal.ts';

type Target = [agent: string, version?: string];

export function addPromptCommands(program: Command): void {
  define(
    program,
    'prompt <agent> [version]',
    'print the recovery prompt',
    'prompt wren --format markdown',
  )
    .addOption(
      new Option('--format <format>', 'its form')
        .choices(PromptFormat.options)
        .default('plain_text'),
    )
    .action(
      action(
        async ({
          api,
          args: [agent, version_id],
          options,
        }: Invocation<{ format: PromptFormat }, Target>) => {
          const answer = await api.post<PromptAnswer>(agentPath(agent, '/recovery-prompt'), {
            version_id,
            format: options.format,
          });
          const { prompt } = answer.recovery_prompt;
          return { json: answer, lines: [process.stdout.isTTY ? printable(prompt) : prompt] };
        },
      ),
    );

  define(
    program,
    'preview <agent> [version]',
    'give the recovery prompt to a model, and print its first answer',
    'preview wren --message "Who are you?"',
  )
    .option('--model <model>', 'the model (default: llm.model in config.yaml)')
    .option('--message <text>', 'what to ask it')
    .action(
      action(
        async ({
          api,
          args: [agent, version_id],
          options,
        }: Invocation<{ model?: string; message?: string }, Target>) => {
          const request = { version_id, model: options.model, test_message: options.message };
          const answer = await withProgress('Asking the model', () =>
            api.post<PreviewAnswer>(agentPath(agent, '/preview'), request),
          );
          if (answer.preview.cut_off)
            note('The model ran out of tokens; raise llm.max_output_tokens.');
          return { json: answer, lines: [printable(answer.preview.response)] };
        },
      ),
    );
}
