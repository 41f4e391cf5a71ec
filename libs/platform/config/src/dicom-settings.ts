import { createSecureContext } from 'node:tls';
import { z } from 'zod';
import { amount, count, fileText, webUrl } from './environment';

const origins = z
  .string()
  .transform((text) => text.split(',').map((origin) => origin.trim().replace(/\/$/, '')))
  .refine(
    (all) => all.every((origin) => URL.canParse(origin) && new URL(origin).origin === origin),
    'must be origins such as https://viewer.example.org, with commas between',
  );

export const DICOM_VARIABLES = z.object({
  LARMOR_DICOM_AE_TITLE: z
    .string()
    .trim()
    .regex(/^[ -[\]-~]{1,16}$/, 'must be 1 to 16 ASCII characters, with no backslash')
    .default('LARMOR'),
  LARMOR_DICOM_QUIET_SECONDS: amount.default(60),
  LARMOR_DICOM_IDLE_SECONDS: count.default(300),
  LARMOR_DICOM_ASSOCIATIONS: count.default(64),
  LARMOR_DICOM_CERT_FILE: fileText.optional(),
  LARMOR_DICOM_KEY_FILE: fileText.optional(),
  LARMOR_DICOM_CA_FILE: fileText.optional(),
  LARMOR_PUBLIC_URL: webUrl.optional(),
  LARMOR_VIEWER_ORIGINS: origins.default([]),
});

export interface DicomSettings {
  aeTitle: string;
  /** A series is complete once nothing has come for it in this long. */
  quietMs: number;
  idleMs: number;
  /** At once, for each listener. */
  associations: number;
  /** In PEM. With it the listener speaks only TLS, and with `ca` only to clients that have a certificate. */
  tls?: { cert: string; key: string; ca?: string };
  publicUrl?: string;
  viewerOrigins: string[];
}

export function dicomSettingsOf(
  env: z.output<typeof DICOM_VARIABLES>,
  context: z.RefinementCtx,
): DicomSettings {
  const {
    LARMOR_DICOM_CERT_FILE: cert = '',
    LARMOR_DICOM_KEY_FILE: key = '',
    LARMOR_DICOM_CA_FILE: ca,
  } = env;
  const tls = cert || key || ca ? { cert, key, ca } : undefined;
  if (tls && !isUsable(tls)) {
    const message = 'must be a certificate in PEM, with its key in LARMOR_DICOM_KEY_FILE';
    context.addIssue({ code: 'custom', path: ['LARMOR_DICOM_CERT_FILE'], message });
  }
  return {
    aeTitle: env.LARMOR_DICOM_AE_TITLE,
    quietMs: env.LARMOR_DICOM_QUIET_SECONDS * 1000,
    idleMs: env.LARMOR_DICOM_IDLE_SECONDS * 1000,
    associations: env.LARMOR_DICOM_ASSOCIATIONS,
    tls,
    publicUrl: env.LARMOR_PUBLIC_URL?.replace(/\/+$/, ''),
    viewerOrigins: env.LARMOR_VIEWER_ORIGINS,
  };
}

function isUsable(tls: { cert: string; key: string }): boolean {
  try {
    createSecureContext(tls);
    return tls.cert !== '' && tls.key !== '';
  } catch {
    return false;
  }
}
