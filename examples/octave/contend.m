function [results, code] = contend(command, scenario, flags)
% CONTEND  Runs a contend command, such as 'solve', on a scenario given as a struct.
%   [results, code] = contend('validate', scenario, '--precision 0.03')
%   The exit code is 0 for success, 1 if a check disagrees and 3 if the run is undecided.
%   Bad input raises an error. A list of matrices is a cell array.
%   A measure such as 'level.tail(5)' is the field matlab.lang.makeValidName('level.tail(5)').
  if nargin < 3
    flags = '';
  end
  source = [tempname() '.json'];
  target = [tempname() '.json'];
  cleanup = onCleanup(@() remove({source, target}));

  file = fopen(source, 'w');
  fprintf(file, '%s', encode(scenario));
  fclose(file);
  [code, messages] = system(sprintf('contend %s "%s" --format json --output "%s" %s 2>&1', ...
                                    command, source, target, flags));
  if code == 2 || ~exist(target, 'file')
    error('contend:failed', '%s', messages);
  end
  results = jsondecode(fileread(target));
  if isfield(results, 'warnings')
    warning('contend:warning', '%s', strjoin(results.warnings', newline));
  end
end

function text = encode(value)
% JSON with all the digits. The jsonencode of Octave 7 writes numbers below about 1e-16 as 0.
  list = @(items) strjoin(cellfun(@encode, items(:)', 'UniformOutput', false), ',');
  if isa(value, 'containers.Map')
    pairs = cellfun(@(key) [encode(key) ':' encode(value(key))], keys(value), 'UniformOutput', false);
    text = ['{' strjoin(pairs, ',') '}'];
  elseif isstruct(value) && isscalar(value)
    pairs = cellfun(@(key) [encode(key) ':' encode(value.(key))], fieldnames(value)', 'UniformOutput', false);
    text = ['{' strjoin(pairs, ',') '}'];
  elseif iscell(value)
    text = ['[' list(value) ']'];
  elseif ischar(value) || islogical(value)
    text = jsonencode(value);
  elseif ~isstruct(value) && ~(isnumeric(value) && isreal(value) && ismatrix(value))
    error('contend:value', 'Give real matrices, and a list of matrices as a cell array.');
  elseif isscalar(value)
    text = sprintf('%.17g', full(value));
  elseif isrow(value)
    text = ['[' list(num2cell(value)) ']'];
  else
    text = ['[' list(num2cell(value, 2)) ']'];
  end
end

function remove(files)
  for k = 1:numel(files)
    if exist(files{k}, 'file')
      delete(files{k});
    end
  end
end
