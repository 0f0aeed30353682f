export const settingText = (value: unknown) =>
  typeof value === 'string' && value.trim() ? value : (JSON.stringify(value) as string | undefined);
