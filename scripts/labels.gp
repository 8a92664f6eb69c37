\\ Prints src/curve/labels.txt from John Cremona's tables, as packaged in Debian's pari-elldata.
\\ Run `make labels` to rewrite the file.

\\ The LMFDB counts isogeny classes in base 26: a, ..., z, ba, bb, ...
class_name(k) = if(k, strchr([97 + d | d <- digits(k, 26)]), "a");

\\ It orders the classes of a conductor by (a_1, a_2, ...), and the curves of a class by a-invariants.
print_conductor(N) =
{
  my(curves = ellsearch(N));
  if(!#[c | c <- curves, #c[3] == 2], return);
  my(keys = [ellan(ellinit(c[2]), 300) | c <- curves], classes = vecsort(keys, lex, 8));
  if(#classes != #Set([ellconvertname(c[1])[2] | c <- curves]), error("300 coefficients are too few at ", N));
  for(k = 1, #classes,
    my(members = vecsort([curves[i] | i <- [1..#curves], keys[i] == classes[k]], (c, d) -> lex(c[2], d[2])));
    for(j = 1, #members,
      if(#members[j][3] == 2,
        print(N, ".", class_name(k - 1), j, " ", members[j][1], " ", strjoin(members[j][2], " ")))));
}

print("# The elliptic curves over Q of rank 2 and conductor below 10,000, from John Cremona's tables");
print("# (https://johncremona.github.io/ecdata/). Written by scripts/labels.gp.");
print("# LMFDB label, Cremona label, a1, a2, a3, a4, a6");
for(N = 1, 9999, print_conductor(N));
quit
