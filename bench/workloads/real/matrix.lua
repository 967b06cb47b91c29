-- Products of square matrices. Prints the mean of their traces.
local ROUNDS = 140
local N = 200

local a, b, c, trace = {}, {}, {}, 0
for i = 1, N do a[i], b[i], c[i] = {}, {}, {} end
for round = 1, ROUNDS do
  for i = 1, N do
    for j = 1, N do
      a[i][j] = (i - j + round) / (i + j + 1)
      b[i][j] = (i + 2 * j) / (3 * N + round)
    end
  end
  for i = 1, N do
    for j = 1, N do
      local s = 0
      for k = 1, N do s = s + a[i][k] * b[k][j] end
      c[i][j] = s
    end
  end
  for i = 1, N do trace = trace + c[i][i] end
end
print(string.format("%.5f", trace / ROUNDS))
