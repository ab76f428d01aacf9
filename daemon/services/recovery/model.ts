import { stripVTControlCharacters } from 'node:util';
import type { LanguageModel } from 'ai';
import { CapsuleError } from '../../../schemas/error.ts';
import { redactSecrets } from '../../capsule/secret-patterns.ts';
import type { Home } from '../home.ts';

export interface ModelReply {
  text: string;
  usage: { input_tokens: number; output_tokens: number };
}

function gatewayKey({ env }: Home): string | undefined {
  return env.VERCEL_AI_API_KEY || env.AI_GATEWAY_API_KEY || undefined;
}

export function assertModelConfigured(home: Home): void {
  if (home.config.llm.base_url || gatewayKey(home)) return;
  const message =
    'No model is set up. Set VERCEL_AI_API_KEY (or AI_GATEWAY_API_KEY) for the daemon, ' +
    'or llm.base_url in config.yaml for an OpenAI-compatible server such as Ollama.';
  throw new CapsuleError('llm_not_configured', message);
}

/** The SDK is loaded on first use: it is large, and most runs never need it. */
async function connect(home: Home, model: string): Promise<LanguageModel> {
  const baseURL = home.config.llm.base_url;
  if (baseURL) {
    const { createOpenAICompatible } = await import('@ai-sdk/openai-compatible');
    // The gateway's key is never sent to another server.
    const apiKey = home.env.CAPSULE_LLM_API_KEY || undefined;
    return createOpenAICompatible({ name: 'configured', baseURL, apiKey })(model);
  }
  const { createGateway } = await import('ai');
  return createGateway({
    apiKey: gatewayKey(home),
    baseURL: home.env.CAPSULE_GATEWAY_URL || undefined,
  })(model);
}

function explain(home: Home, error: unknown, timedOut: boolean): string {
  if (timedOut) return `it did not answer within ${home.config.llm.timeout_seconds} seconds`;
  let reason = error instanceof Error ? error.message : String(error);
  for (const key of [gatewayKey(home), home.env.CAPSULE_LLM_API_KEY]) {
    if (key) reason = reason.replaceAll(key, '[hidden]');
  }
  const [firstLine = ''] = stripVTControlCharacters(reason).trim().split('\n');
  return redactSecrets(firstLine).slice(0, 300);
}

/** One question and one answer, with a timeout and an output cap. Nothing is kept. */
export async function askModel(
  home: Home,
  model: string,
  system: string,
  prompt: string,
): Promise<ModelReply> {
  const { generateText } = await import('ai');
  const languageModel = await connect(home, model);
  const abortSignal = AbortSignal.timeout(Math.ceil(home.config.llm.timeout_seconds * 1000));
  const maxOutputTokens = home.config.llm.max_output_tokens;
  // The SDK would print its warnings on standard output, which may be carrying JSON.
  Object.assign(globalThis, { AI_SDK_LOG_WARNINGS: false });
  try {
    const { text, usage } = await generateText({
      model: languageModel,
      system,
      prompt,
      maxOutputTokens,
      maxRetries: 0,
      abortSignal,
    });
    return {
      text,
      usage: { input_tokens: usage.inputTokens ?? 0, output_tokens: usage.outputTokens ?? 0 },
    };
  } catch (error) {
    const message = `The model ${model} failed: ${explain(home, error, abortSignal.aborted)}`;
    throw new CapsuleError('llm_failed', message, {
      hint: 'Check the model id and the key. No quota was used.',
    });
  }
}
