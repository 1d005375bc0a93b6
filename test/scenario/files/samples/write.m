% Writes the samples named octave-*. Run it here: octave write.m
P = [0.9 0.075 0.025; 0.15 0.8 0.05; 0.25 0.25 0.5];
rates = 0.1:0.1:0.3;
S = sparse([0.9 0.1 0; 0 0.8 0.2; 0.5 0 0.5]);
cells = {[0.5 0.1; 0.2 0.3], [0.1 0.1; 0.1 0.2], [0.2 0; 0.1 0.1]};
pages = cat(3, cells{:});
model = struct("note", "three phases", "P", P);
packets = struct("time", [0.5; 1.25; 3], "size", int32([60; 1500; 40]));
singles = single(P);
counts = uint8([2 0 0 1]);
flags = logical([0 1; 1 0]);
diagonal = diag([0.5 0.25]);
permutation = eye(3)(:, [2 3 1]);
half = 0.5;
waves = [1+2i 3];
note = ["two"; "# a"];
nothing = [];
save_header_format_string("# Created by Octave");
save -text octave-all.txt
save -v6 octave-v6.mat
save -v7 octave-v7.mat
save -v7 octave-one.mat note P
save -v4 octave-v4.mat P
save -binary octave-binary.mat P
save -ascii -double octave-ascii.txt P

function show(name, text)
  file = fopen(["octave-" name ".txt"], "w");
  fputs(file, text);
  fclose(file);
end
wide = reshape(1:144, 12, 12)' / 1000;
show("wide", evalc("wide"));
show("shown", evalc("P, rates, S, diagonal, permutation, half"));
show("pages", evalc("pages"));
show("cells", evalc("cells"));
fixed_point_format(true);
large = 1000 * P + 0.5;
show("scaled", evalc("large"));
