-- Every operation of the Redis broker, each one atomic. docs/cluster.md describes the keys and events.
-- ARGV: the operation, the key prefix, the channel prefix, Redis's run id, how long to keep a position (ms), the most
-- values of one kind, and then the operation's own arguments. Text from a client is always the last part of a key, so
-- it cannot name another.
local prefix, channels, run, keep, max_values = ARGV[2], ARGV[3], ARGV[4], ARGV[5], tonumber(ARGV[6])
local FIRST_ARGUMENT = 7
local SWEEP_BATCH = 500

local clock = redis.call('TIME')
local now = clock[1] * 1000 + math.floor(clock[2] / 1000)

local function digits(number)
  return string.format('%d', number)
end

-- Merely subscribing makes a position, so those of topics without a message are bounded in number.
local function note_blank(topic)
  local blanks = prefix .. 'blanks'
  redis.call('ZADD', blanks, digits(now + keep), topic)
  redis.call('PEXPIRE', blanks, keep)
  redis.call('ZREMRANGEBYSCORE', blanks, '-inf', digits(now))
  if redis.call('ZCARD', blanks) > max_values then
    local oldest = prefix .. 'topic:' .. redis.call('ZPOPMIN', blanks)[1]
    if redis.call('HGET', oldest, 'offset') == '0' then
      redis.call('DEL', oldest)
    end
  end
end

local function retain(topic, offset)
  redis.call('PEXPIRE', prefix .. 'topic:' .. topic, keep)
  if offset == '0' then
    note_blank(topic)
  elseif offset == '1' then
    redis.call('ZREM', prefix .. 'blanks', topic)
  end
end

-- A topic's epoch and offset. Another run id means a restart or a failover, after which any number of the newest
-- messages may be missing, so the topic starts afresh.
local function open(topic, fresh_epoch, advance)
  local key = prefix .. 'topic:' .. topic
  local epoch, offset, known_run = unpack(redis.call('HMGET', key, 'epoch', 'offset', 'run'))
  if known_run ~= run then
    epoch, offset = fresh_epoch, '0'
    redis.call('HSET', key, 'epoch', epoch, 'offset', offset, 'run', run, 'bytes', 0)
    redis.call('DEL', prefix .. 'log:' .. topic)
  end
  -- Redis checks maxmemory at a script's first write only, so this must come before an expiry, which always passes.
  if advance then
    offset = digits(redis.call('HINCRBY', key, 'offset', 1))
  end
  retain(topic, offset)
  return epoch, offset
end

local function time_of(event)
  return tonumber(string.match(event, '^%S+ %S+ %S+ (%d+)')) or 0
end

local function append(topic, event, max_messages, max_age, max_bytes)
  local key, log = prefix .. 'topic:' .. topic, prefix .. 'log:' .. topic
  local length = redis.call('RPUSH', log, event)
  local bytes = #event + (length > 1 and redis.call('HGET', key, 'bytes') or 0)
  while length > 0 do
    local oldest = redis.call('LINDEX', log, 0)
    if length <= max_messages and bytes <= max_bytes and time_of(oldest) >= now - max_age then
      break
    end
    redis.call('LTRIM', log, 1, -1)
    length, bytes = length - 1, bytes - #oldest
  end
  redis.call('HSET', key, 'bytes', digits(bytes))
  redis.call('PEXPIRE', log, digits(max_age))
end

local function event_of(kind, epoch, offset, body)
  return kind .. ' ' .. epoch .. ' ' .. offset .. ' ' .. digits(now) .. ' ' .. body
end

local function announce(kind, topic, member, info)
  redis.call('PUBLISH', channels .. topic, event_of(kind, '-', '0', 'json member=' .. member .. '\n' .. info))
end

local function parts_of(seat)
  return string.match(seat, '^%S+ (%S+) (.*)$')
end

local function hold(seat, info, lease, set_info)
  local member, topic = parts_of(seat)
  local added = redis.call('ZADD', prefix .. 'seats', digits(now + lease), seat) == 1
  redis.call(set_info, prefix .. 'members:' .. topic, member, info)
  if added and redis.call('HINCRBY', prefix .. 'counts:' .. topic, member, 1) == 1 then
    announce('join', topic, member, info)
  end
end

local function release(seat)
  local member, topic = parts_of(seat)
  local counts = prefix .. 'counts:' .. topic
  if redis.call('ZREM', prefix .. 'seats', seat) == 1 and redis.call('HINCRBY', counts, member, -1) <= 0 then
    redis.call('HDEL', counts, member)
    redis.call('HDEL', prefix .. 'members:' .. topic, member)
    announce('leave', topic, member, 'null')
  end
end

local operations = {}

function operations.store(topic, fresh_epoch, body, key, max_messages, max_age, max_bytes)
  local known = key ~= '' and prefix .. 'key:' .. key .. ':' .. topic
  local first = known and redis.call('GET', known)
  if first then
    local epoch, offset = string.match(first, '(%S+) (%S+)')
    return { epoch, offset, 'duplicate' }
  end
  local epoch, offset = open(topic, fresh_epoch, true)
  local event = event_of('stored', epoch, offset, body)
  append(topic, event, tonumber(max_messages), tonumber(max_age), tonumber(max_bytes))
  if known then
    redis.call('SET', known, epoch .. ' ' .. offset, 'PX', max_age)
  end
  redis.call('PUBLISH', channels .. topic, event)
  return { epoch, offset }
end

function operations.transient(topic, fresh_epoch, body)
  local epoch, offset = open(topic, fresh_epoch)
  redis.call('PUBLISH', channels .. topic, event_of('transient', epoch, offset, body))
  return { epoch, offset }
end

function operations.whisper(topic, body)
  redis.call('PUBLISH', channels .. topic, event_of('whisper', '-', '0', body))
end

function operations.position(topic, fresh_epoch)
  return { open(topic, fresh_epoch) }
end

function operations.history(topic, fresh_epoch, after_epoch, after_offset, max_age)
  local epoch, offset = open(topic, fresh_epoch)
  local reply = { epoch, offset }
  local wanted = offset - (after_epoch == epoch and after_offset or 0)
  if wanted > 0 then
    for _, event in ipairs(redis.call('LRANGE', prefix .. 'log:' .. topic, digits(-wanted), -1)) do
      if time_of(event) >= now - max_age then
        reply[#reply + 1] = event
      end
    end
  end
  return reply
end

function operations.touch(...)
  for _, topic in ipairs({ ... }) do
    retain(topic, redis.call('HGET', prefix .. 'topic:' .. topic, 'offset'))
  end
end

function operations.join(lease, seat, info)
  hold(seat, info, lease, 'HSET')
end

function operations.renew(lease, ...)
  local seats = { ... }
  for at = 1, #seats, 2 do
    hold(seats[at], seats[at + 1], lease, 'HSETNX')
  end
end

operations.leave = release

function operations.sweep()
  local lapsed = redis.call('ZRANGEBYSCORE', prefix .. 'seats', '-inf', digits(now), 'LIMIT', 0, SWEEP_BATCH)
  for _, seat in ipairs(lapsed) do
    release(seat)
  end
  return #lapsed == SWEEP_BATCH and { 'more' } or nil
end

function operations.members(topic)
  return redis.call('HGETALL', prefix .. 'members:' .. topic)
end

function operations.put(space, key, value, ttl)
  local index = prefix .. 'values:' .. space
  redis.call('ZREMRANGEBYSCORE', index, '-inf', digits(now))
  if not redis.call('ZSCORE', index, key) and redis.call('ZCARD', index) >= max_values then
    return { 'full' }
  end
  redis.call('SET', prefix .. 'value:' .. space .. ':' .. key, value, 'PX', ttl)
  redis.call('ZADD', index, digits(now + ttl), key)
  if redis.call('PTTL', index) < tonumber(ttl) then
    redis.call('PEXPIRE', index, ttl)
  end
end

function operations.get(space, key)
  local value = redis.call('GET', prefix .. 'value:' .. space .. ':' .. key)
  return value and { value }
end

function operations.take(space, key)
  local reply = operations.get(space, key)
  redis.call('DEL', prefix .. 'value:' .. space .. ':' .. key)
  redis.call('ZREM', prefix .. 'values:' .. space, key)
  return reply
end

function operations.sync() end

return operations[ARGV[1]](unpack(ARGV, FIRST_ARGUMENT)) or {}
