import { badRequest, type NewPacs } from '@larmor/contracts';
import { keywords } from '@larmor/dicom';
import { routingTag } from '@larmor/dicom-net';
import { didYouMean } from '@larmor/text';
import { X509Certificate } from 'node:crypto';

/** Refuses settings that are each valid, but could not work together. */
export function requireWorkable(node: NewPacs): void {
  const { ae_title, host, port, url, addresses, routes } = node;
  const canSend = Boolean(ae_title && (host ?? addresses[0]));
  const canBeCalled = Boolean(ae_title && host && port);
  const rules: [broken: unknown, message: string][] = [
    [!ae_title && !url, 'Give its AE title, or the URL of its DICOMweb root.'],
    [ae_title && !canSend, 'Give its host, or the addresses that it calls from.'],
    [port && !canBeCalled, 'A port needs a host and an AE title.'],
    [
      node.send.length + routes.length > 0 && !canSend,
      'To send to this site it needs an AE title and an address.',
    ],
    [node.pull.length > 0 && !canBeCalled, 'To be pulled from it needs an AE title, a host and a port.'],
    [
      node.export.length > 0 && !canBeCalled && !url,
      'To be exported to it needs an AE title, a host and a port, or a URL.',
    ],
    [node.authorization && !url, 'An Authorization header needs a URL.'],
    [url && /[?#]/.test(url), 'url: a DICOMweb root has no query.'],
    [node.ca && !node.tls && !url?.startsWith('https:'), 'An authority is for TLS, or for an https URL.'],
    [node.ca && !isCertificate(node.ca), 'ca: it is not a certificate in PEM.'],
    [
      new Set(routes.map(({ called_ae }) => called_ae)).size < routes.length,
      'routes: a called AE title is there twice.',
    ],
  ];
  const broken = rules.find(([isBroken]) => isBroken);
  if (broken) throw badRequest(broken[1]);
  const unknown = node.route_by.find((name) => routingTag(name) === undefined);
  if (unknown)
    throw badRequest(`route_by: "${unknown}" is no DICOM keyword or tag.${didYouMean(unknown, keywords())}`);
}

function isCertificate(pem: string): boolean {
  try {
    return Boolean(new X509Certificate(pem));
  } catch {
    return false;
  }
}
