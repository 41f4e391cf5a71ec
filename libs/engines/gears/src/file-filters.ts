// Filters on a stored file and its parents, in the language of exports.
import { CompiledExportRule, exportValues, PatternError, type ExportContext } from '@larmor/patterns';
import { GearError } from './gear-error';

export type FileContext = ExportContext;

export interface FileFilter {
  readsInfo: boolean;
  passes(context: FileContext): boolean;
}

export function fileFilter(filters: { include?: string[]; exclude?: string[] }): FileFilter {
  try {
    const compiled = new CompiledExportRule(filters).filters;
    return {
      readsInfo: compiled.all.some(({ fields }) => fields.some((field) => field.includes('.info.'))),
      passes: (context) => compiled.decide(exportValues(context)).passes,
    };
  } catch (error) {
    throw error instanceof PatternError ? new GearError(error.message) : error;
  }
}
