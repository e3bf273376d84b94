import { z } from 'zod';

/** The app starts with `envSchema.parse(process.env)`. */
export const envSchema = z.object({
  PORT: z.coerce.number().int().min(1024).max(65535),
  PUBLIC_URL: z.url(),
  LOG_LEVEL: z.enum(['debug', 'info', 'warn']).default('info'),
});
