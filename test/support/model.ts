import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import { onCleanup } from './folders.ts';

function textOf(message) {
  return typeof message.content === 'string'
    ? message.content
    : message.content.map((part) => part.text).join('');
}

/** Stands in for a provider, in the wire formats of the gateway and of OpenAI-compatible servers. */
export async function testModel(reply = () => 'I am back.') {
  const model = { calls: [], reply, url: '' };
  const server = createServer(async (request, response) => {
    const body = await json(request);
    const isGateway = request.url.endsWith('/language-model');
    const messages = body.prompt ?? body.messages;
    const call = {
      model: isGateway ? request.headers['ai-language-model-id'] : body.model,
      authorization: request.headers.authorization,
      maxTokens: body.maxOutputTokens ?? body.max_tokens,
      maxCompletionTokens: body.max_completion_tokens,
      roles: messages.map((message) => message.role),
      system: textOf(messages[0]),
      question: textOf(messages.at(-1)),
    };
    model.calls.push(call);
    const reply = await model.reply(call);
    if (reply === undefined) return;
    const { text = reply, finish = 'stop' } = reply;
    const send = (status, answer) =>
      response
        .writeHead(status, { 'content-type': 'application/json', ...reply.headers })
        .end(JSON.stringify(answer));
    if (text instanceof Error)
      return send(text.status ?? 500, {
        error: { message: text.message, type: 'internal_server_error' },
      });
    if (isGateway) {
      const usage = { inputTokens: { total: 120 }, outputTokens: { total: 7 } };
      return send(200, {
        content: [{ type: 'text', text }],
        finishReason: { unified: finish, raw: finish },
        usage,
      });
    }
    return send(200, {
      choices: [{ message: { role: 'assistant', content: text }, finish_reason: finish }],
    });
  });
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  onCleanup(() => server.close().closeAllConnections());
  model.url = `http://127.0.0.1:${server.address().port}`;
  model.env = {
    VERCEL_AI_API_KEY: ['stand', 'in', 'key'].join('-'),
    CAPSULE_GATEWAY_URL: model.url,
  };
  return model;
}
