-- A star and four planets under gravity. Each round starts a system of its own; the program prints
-- the mean energy and position reached.
local ROUNDS = 700
local BODIES = 5
local sqrt = math.sqrt

local x, y, z, vx, vy, vz, mass = {}, {}, {}, {}, {}, {}, {}

local function advance(dt)
  for i = 1, BODIES do
    for j = i + 1, BODIES do
      local dx, dy, dz = x[i] - x[j], y[i] - y[j], z[i] - z[j]
      local square = dx * dx + dy * dy + dz * dz
      local pull = dt / (square * sqrt(square))
      vx[i] = vx[i] - dx * mass[j] * pull
      vy[i] = vy[i] - dy * mass[j] * pull
      vz[i] = vz[i] - dz * mass[j] * pull
      vx[j] = vx[j] + dx * mass[i] * pull
      vy[j] = vy[j] + dy * mass[i] * pull
      vz[j] = vz[j] + dz * mass[i] * pull
    end
  end
  for i = 1, BODIES do
    x[i] = x[i] + dt * vx[i]
    y[i] = y[i] + dt * vy[i]
    z[i] = z[i] + dt * vz[i]
  end
end

local function energy()
  local e = 0
  for i = 1, BODIES do
    e = e + mass[i] * (vx[i] ^ 2 + vy[i] ^ 2 + vz[i] ^ 2) / 2
    for j = i + 1, BODIES do
      e = e - mass[i] * mass[j] / sqrt((x[i] - x[j]) ^ 2 + (y[i] - y[j]) ^ 2 + (z[i] - z[j]) ^ 2)
    end
  end
  return e
end

local energies, places = 0, 0
for round = 1, ROUNDS do
  mass[1] = 39.5
  x[1], y[1], z[1], vx[1], vy[1], vz[1] = 0, 0, 0, 0, 0, 0
  for i = 2, BODIES do
    mass[i] = 0.03 / i
    x[i], y[i], z[i] = 1.3 * i * i + round / 9973, 0.1, i / 7
    vx[i], vy[i], vz[i] = 0.01, sqrt(mass[1] / x[i]), 0.02
  end
  for _ = 1, 10000 do advance(0.01) end
  energies = energies + energy()
  places = places + x[BODIES]
end
print(string.format("%.8f %.5f", energies / ROUNDS, places / ROUNDS))
