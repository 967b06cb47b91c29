-- The sieve of Eratosthenes. Prints how many primes all rounds found.
local ROUNDS = 480
local LIMIT = 500000

local prime, count = {}, 0
for round = 1, ROUNDS do
  local top = LIMIT - round
  for i = 1, top do prime[i] = true end
  for i = 2, top do
    if prime[i] then
      count = count + 1
      for k = i + i, top, i do prime[k] = false end
    end
  end
end
print(count)
