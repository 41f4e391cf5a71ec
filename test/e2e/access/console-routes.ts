const onProject =
  (extra) =>
  ({ project }) => ({ params: { id: project.id }, ...extra });
const underProject = ({ project }) => ({ query: { under: project.id } });

export const CONSOLE_TABLE = {
  searchContainers: [underProject],
  searchFiles: [underProject],
  getContainerContext: [onProject()],
  getProjectOverview: [onProject()],
  previewExport: [onProject({ body: {} })],
  previewImport: [onProject({ body: {} })],
  checkDeidProfile: [({ project }) => ({ params: { scope: project.id }, body: { text: 'extends: basic' } })],
};
