// Re-exports the most used reference functions.

export * from './channels.js';
export * from './filters.js';
export * from './local-tone.js';
export * from './pixelwise.js';
export * from './statistics.js';
export * from './tone.js';
