const COMMENT = /\/\/[^\r\n]*|\/\*[\s\S]*?\*\//;
const STRING = /"(?:[^"\\]|\\[\s\S])*"|'(?:[^'\\]|\\[\s\S])*'/;
const WORD_OR_MARK = /[^\s"'{}[\]:,/]+|[{}[\]:,]/;
const TOKEN = new RegExp(`(${COMMENT.source})|(${STRING.source})|${WORD_OR_MARK.source}`, 'g');

interface Scope {
  isList: boolean;
  /** The key or index of the value being read. In an object, none until its key has been read. */
  key: string | undefined;
}

/**
 * Replaces string values in valid JSON5, and keeps every other byte. `replace` is given the keys
 * that lead to each. No JSON5 library at hand keeps comments and layout.
 */
export function replaceStrings(
  text: string,
  replace: (keys: string[]) => string | undefined,
): string {
  const scopes: Scope[] = [];
  return text.replace(TOKEN, (token: string, comment?: string, quoted?: string) => {
    const scope = scopes.at(-1);
    if (comment !== undefined || token === ':') return token;
    if (token === '{') scopes.push({ isList: false, key: undefined });
    else if (token === '[') scopes.push({ isList: true, key: '0' });
    else if (token === '}' || token === ']') scopes.pop();
    else if (!scope) return token;
    else if (token === ',') scope.key = scope.isList ? String(Number(scope.key) + 1) : undefined;
    else if (scope.key === undefined) scope.key = quoted?.slice(1, -1) ?? token;
    else if (quoted !== undefined) {
      const value = replace(scopes.map(({ key }) => key ?? ''));
      if (value !== undefined) return JSON.stringify(value);
    }
    return token;
  });
}
