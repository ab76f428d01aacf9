import { confines, type Guard, grants, limits, opens, protects, scale } from './guard.ts';

/** Claude Code and Letta keep these lists, and rule files are read into them. */
const PERMISSIONS: readonly Guard[] = [
  limits(/^permissions\.deny$/),
  limits(/^permissions\.(ask|alwaysAsk)$/, 'permissions.deny'),
  grants(/^permissions\.(allow|additionalDirectories)$/),
];

const CLAUDE_CODE_AND_LETTA: readonly Guard[] = [
  scale(
    /^(permissions\.(defaultMode|mode)|defaultMode|permissionMode)$/,
    ['plan', 'default|standard|dontAsk', 'acceptEdits', 'auto', 'bypassPermissions|unrestricted'],
    'default',
  ),
  scale(/^permissions\.disable(BypassPermissions|Auto)Mode$/, ['disable', 'unset'], 'unset'),
  opens(/^(disableAllHooks|enableAllProjectMcpServers|skipDangerousModePermissionPrompt)$/),
  protects(/^sandbox\.(enabled|failIfUnavailable)$/),
  opens(/^sandbox\.(allowUnsandboxedCommands|autoAllowBashIfSandboxed)$/, true),
  opens(/^sandbox\.(enableWeaker\w+|network\.allow(AllUnixSockets|LocalBinding))$/),
  grants(/^sandbox\.(excludedCommands|network\.allow(edDomains|UnixSockets))$/),
  grants(/^sandbox\.filesystem\.allow(Read|Write)$/),
  limits(/^sandbox\.(filesystem\.deny(Read|Write)|network\.deniedDomains)$/),
  ...PERMISSIONS,
];

const CODEX: readonly Guard[] = [
  scale(/(^|\.)approval_policy$/, ['untrusted', 'on-request', 'on-failure', 'never'], 'on-request'),
  scale(/(^|\.)sandbox_mode$/, ['read-only', 'workspace-write', 'danger-full-access'], 'read-only'),
  opens(/(^|\.)sandbox_workspace_write\.network_access$/),
  grants(/(^|\.)sandbox_workspace_write\.writable_roots$/),
  scale(/^projects\..+\.trust_level$/, ['untrusted', 'trusted'], 'untrusted'),
  opens(/^shell_environment_policy\.ignore_default_excludes$/, true),
];

const GEMINI: readonly Guard[] = [
  scale(
    /^((general|tools)\.)?(defaultA|a)pprovalMode$/,
    ['plan', 'default', 'auto_edit', 'yolo'],
    'default',
  ),
  opens(/^((tools\.)?autoAccept|mcpServers\..+\.trust|tools\.sandboxNetworkAccess)$/),
  protects(/^security\.(disableYoloMode|folderTrust\.enabled)$/),
  scale(/^(tools\.)?sandbox$/, ['true|docker|podman|sandbox-exec|runsc|lxc', 'false'], 'false'),
  limits(/^(tools\.exclude|mcp\.excluded|excludeMCPServers|(mcpServers\..+\.)?excludeTools)$/),
  confines(/^(tools\.core|coreTools|mcp\.allowed|allowMCPServers|mcpServers\..+\.includeTools)$/),
  grants(/^(tools\.allowed|allowedTools|(context\.)?includeDirectories)$/),
];

/** The same keys stand at the top, under each agent and under each channel. */
const OPENCLAW: readonly Guard[] = [
  scale(/(^|\.)tools\.profile$/, ['minimal', 'messaging', 'coding', 'full'], 'full'),
  scale(/(^|\.)exec\.security$/, ['deny', 'allowlist', 'full'], 'allowlist'),
  scale(/(^|\.)exec\.ask$/, ['always', 'on-miss', 'off'], 'on-miss'),
  scale(/(^|\.)exec\.host$/, ['sandbox|auto', 'gateway|node'], 'sandbox'),
  opens(/(^|\.)(elevated\.enabled|commands\.(bash|config)|dangerously\w+|allowInsecureAuth)$/),
  protects(/(^|\.)(fs|applyPatch)\.workspaceOnly$/),
  scale(/(^|\.)sandbox\.mode$/, ['all', 'non-main', 'off'], 'off'),
  scale(/(^|\.)sandbox\.workspaceAccess$/, ['none', 'ro', 'rw'], 'none'),
  scale(/\.(dmPolicy|dm\.policy)$/, ['disabled', 'allowlist', 'pairing', 'open'], 'pairing'),
  scale(/\.groupPolicy$/, ['disabled', 'allowlist', 'open'], 'allowlist'),
  scale(/^gateway\.auth\.mode$/, ['token|password|trusted-proxy', 'none'], 'token'),
  limits(/(^|\.)tools\.deny$/),
  confines(/(^|\.)tools\.allow$/),
  grants(/(^|\.)(tools\.alsoAllow|exec\.safeBins|(groupA|a)llowFrom(\.[^.]+)?)$/),
];

const OPENCLAW_APPROVALS: readonly Guard[] = [
  scale(/\.(security|askFallback)$/, ['deny', 'allowlist', 'full'], 'deny'),
  scale(/\.ask$/, ['always', 'on-miss', 'off'], 'on-miss'),
  opens(/\.autoAllowSkills$/),
  grants(/\.allowlist$/),
];

const HERMES: readonly Guard[] = [
  scale(/^approvals\.mode$/, ['manual', 'smart', 'off|false'], 'manual'),
  scale(/^approvals\.cron_mode$/, ['deny', 'approve'], 'deny'),
  scale(/^terminal\.backend$/, ['docker|singularity|modal|daytona|ssh', 'local'], 'local'),
  protects(/^security\.(tirith_enabled|redact_secrets)$/, true),
  opens(/^(security\.allow_private_urls|hooks_auto_accept)$/),
  limits(/^(approvals\.deny|agent\.disabled_toolsets|security\.website_blocklist\.domains)$/),
  grants(/^command_allowlist$/),
];

const FILES: readonly [path: RegExp, guards: readonly Guard[]][] = [
  [/\/settings(\.local)?\.json[5c]?$/i, [...CLAUDE_CODE_AND_LETTA, ...GEMINI]],
  [/\.rules$|\/policies\/.*\.toml$/i, PERMISSIONS],
  [/[/.]config\.toml$/i, CODEX],
  [/\/(openclaw|clawdbot|moltbot)\.json[5c]?$/i, OPENCLAW],
  [/\/exec-approvals\.json$/i, OPENCLAW_APPROVALS],
  [/\/config\.ya?ml$/i, HERMES],
];

/** The guards of a settings file, the gravest first. */
export function guardsOf(path: string): readonly Guard[] {
  return FILES.find(([pattern]) => pattern.test(path))?.[1] ?? [];
}
