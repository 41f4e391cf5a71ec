import { badRequest } from '@larmor/contracts';
import { DatasetError } from '@larmor/dataset-engine';
import { StorageError } from '@larmor/external-storage';
import { Catch, type ArgumentsHost } from '@nestjs/common';
import { ProblemFilter } from '../http/problem.filter';

/** What the engine or a storage refuses is the caller's to put right, and no fault of the site. */
@Catch(DatasetError, StorageError)
export class RefusalFilter extends ProblemFilter {
  override catch(error: Error, host: ArgumentsHost): void {
    const context = error instanceof StorageError ? "The dataset's storage could not be used. " : '';
    super.catch(badRequest(context + error.message), host);
  }
}
