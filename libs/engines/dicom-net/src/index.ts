// DICOM on the wire: DIMSE (PS3.7, PS3.8) and the formats of DICOMweb (PS3.18). Data sets pass through as bytes.
export * from './allow-list';
export * from './dimse/acceptor';
export * from './dimse/association';
export * from './dimse/command';
export * from './dimse/negotiation';
export * from './dimse/query-retrieve';
export * from './dimse/requestor';
export * from './dimse/storage';
export * from './outgoing-instance';
export * from './peer-error';
export * from './routing-string';
export * from './web/dicom-json';
export * from './web/frames';
export * from './web/media-type';
export * from './web/multipart';
export * from './web/stow-client';
