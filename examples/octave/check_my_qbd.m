% Checks your own matrix-geometric solution of a QBD, and finds how many iterations its R needs.
% The queue has at most one arrival and one departure per slot, and its arrivals have two phases.
D0 = [0.81 0.09; 0.08 0.32];  % transitions of the phase without an arrival
D1 = [0.09 0.01; 0.12 0.48];  % and with one
mu = 0.5;                     % the probability that a service ends in a slot

up = (1 - mu) * D1;
local = (1 - mu) * D0 + mu * D1;
down = mu * D0;
scenario = struct('model', 'qbd', 'up', up, 'local', local, 'down', down);
scenario.boundary = struct('local', D0, 'up', D1, 'down', down);

I = eye(2);
for iterations = [20 500]
  R = zeros(2);
  for k = 1:iterations
    R = up + R * local + R^2 * down;
  end
  % The balance equations of levels 0 and 1. The normalization replaces the first of them.
  A = [D0 - I, D1; down, local + R * down - I];
  A(:, 1) = [ones(2, 1); (I - R) \ ones(2, 1)];
  p = [1 0 0 0] / A;
  p1 = p(3:4);
  mine = containers.Map();
  mine('level') = struct('value', sum(p1 / (I - R)^2), 'tolerance', 1e-6);
  mine('level.tail(5)') = struct('value', sum(p1 * R^5 / (I - R)), 'tolerance', 1e-6);

  scenario.claims = mine;
  [results, code] = contend('validate', scenario, '--precision 0.05');
  fprintf('%d iterations: exit code %d\n', iterations, code);
  for key = keys(mine)
    found = results.results(1).measures.(matlab.lang.makeValidName(key{1}));
    fprintf('  %-13s  mine %.6f, exact %.6f, %s\n', key{1}, found.claim, found.exact, found.verdict);
  end
end
