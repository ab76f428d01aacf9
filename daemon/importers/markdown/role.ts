/** What a file is for. This decides which sections of the capsule its text may reach. */
export type Role = 'identity' | 'persona' | 'instructions' | 'user' | 'memory' | 'note';
