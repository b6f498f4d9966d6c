-- The first part of the Redis broker's script: its arguments, the eras and the heartbeat. BrokerScript.java appends
-- topics.lua, publish.lua, presence.lua and values.lua, and then a call of run_operation().
--
-- Each call runs one operation, which is atomic and bounded in its work. docs/redis-format.md describes the keys, the
-- events and the eras. Text from a client is always the last part of a key, so it cannot name another key.
--
-- KEYS: the state hash, and a key that never exists. While a cluster migrates a slot it refuses any call that declares
-- a missing key, so the second key keeps this script from failing halfway on a key that has moved.
-- ARGV: the operation's name; the prefix of the channels; Redis's run id; how long to keep a position and how long to
-- keep the state (ms); the most values of one kind; the node's id; the three numbers that Redis last confirmed to the
-- node (see RollbackDetector.java); and then the operation's own arguments.
local STATE, ABSENT = KEYS[1], KEYS[2]
local prefix = string.sub(STATE, 1, -#'state' - 1)
local channels, run, keep_position, keep_state, max_values = ARGV[2], ARGV[3], ARGV[4], ARGV[5], tonumber(ARGV[6])
local node_field = 'node:' .. ARGV[7]
local seen_era, seen_count, published_at = tonumber(ARGV[8]), tonumber(ARGV[9]), tonumber(ARGV[10])
local FIRST_ARGUMENT = 11
-- How much one loop may handle. A loop stops after the item that takes it past the bytes.
local MAX_ITEMS, MAX_BYTES = 100, 256 * 1024
-- The first character of the names of the server's own topics.
local INTERNAL = '\031'

-- Formats a whole number. Lua's own conversion would write a large one with an exponent.
local function digits(number)
  return string.format('%d', number)
end

local clock = redis.call('TIME')
local now = clock[1] * 1000 + math.floor(clock[2] / 1000)
local now_text = digits(now)

-- Lets the rest of this call write although Redis has reached maxmemory. A full Redis checks only a script's first
-- write, and refuses it only if that command could take memory, which DEL cannot.
local function write_even_if_full()
  redis.call('DEL', ABSENT)
end

-- The numbers in the state hash. This is nil until an operation calls load_state().
local state
-- The time at which this call raised the node's write count, or 0 if it has not.
local counted_at = 0

-- The start time for a new era. It is later than every time that the store or the node knows, whatever the clock says.
local function next_era_time()
  return math.max(now, state.era + 1, state.cut + 1, seen_era + 1, published_at + 1)
end

-- Starts a new era, which ends every topic's epoch. It also records which server this is, or the next heartbeat would
-- start another era for the same failover. Where a script may not call INFO, subscribers get that second gap notice.
local function start_era()
  state.era = next_era_time()
  state.floor = state.era
  redis.call('HSET', STATE, 'era', digits(state.era), 'floor', digits(state.floor))
  local info = redis.pcall('INFO')
  if type(info) == 'string' then
    local id, replication_id = string.match(info, '\nrun_id:(%w*)'), string.match(info, '\nmaster_replid:(%w*)')
    redis.call('HSET', STATE, 'run', id or '', 'replid', replication_id or '')
  end
  redis.call('PEXPIRE', STATE, keep_state)
end

-- Reads the state, and starts an era if the store lacks something that it confirmed to this node: an era, a write in
-- the present era, or a publish that a former master accepted after the present era had begun.
local function load_state()
  if state then
    return
  end
  local fields = redis.call('HMGET', STATE, 'era', 'floor', 'cut', 'copy', node_field)
  state = {
    era = tonumber(fields[1]) or 0,
    floor = tonumber(fields[2]) or 0,
    cut = tonumber(fields[3]) or 0,
    copy_until = tonumber(fields[4]) or 0,
    count = tonumber(string.match(fields[5] or '0', '%d+')),
  }
  if
    state.era < seen_era
    or (state.era == seen_era and state.count < seen_count)
    or (state.era > seen_era and published_at > state.era)
  then
    start_era()
  elseif state.era == 0 then
    state.era = now
    redis.call('HSET', STATE, 'era', now_text)
    redis.call('PEXPIRE', STATE, keep_state)
  end
end

-- Raises this node's write count. If a later call finds a lower count, the store has lost this call's writes.
local function count_write()
  state.count, counted_at = state.count + 1, now
  redis.call('HSET', STATE, node_field, digits(state.count) .. ' ' .. now_text)
end

-- Formats an event. The position is '<epoch> <offset>', and the body is the kind, the attributes and the payload.
local function event_of(event_type, position, body)
  return event_type .. ' ' .. position .. ' ' .. now_text .. ' ' .. body
end

-- Sends an event to its topic's channel, and a copy to one more channel while any node follows patterns without
-- PSUBSCRIBE.
local function emit(name, event)
  load_state()
  redis.call('PUBLISH', channels .. name, event)
  if state.copy_until > now then
    redis.call('PUBLISH', channels .. INTERNAL .. 'all', name .. '\n' .. event)
  end
end

-- An index is a sorted set of names, each scored by the time at which it expires.
local function expired_in(index)
  return redis.call('ZRANGEBYSCORE', index, '-inf', now_text, 'LIMIT', 0, MAX_ITEMS)
end

local function remove_expired(index)
  local expired = expired_in(index)
  if #expired > 0 then
    redis.call('ZREM', index, unpack(expired))
  end
  return expired
end

-- Sets the names in an index to expire after the ttl, and returns how many of them are new to it.
local function add_to_index(index, names, ttl)
  local arguments, expiry = {}, digits(now + ttl)
  for at = 1, #names do
    arguments[2 * at - 1], arguments[2 * at] = expiry, names[at]
  end
  local added = redis.call('ZADD', index, unpack(arguments))
  redis.call('PEXPIRE', index, ttl)
  return added
end

-- Adds names to an index that may hold max_size of them, and returns the oldest names if it had to evict any.
local function add_to_bounded_index(index, names, ttl, max_size)
  local evicted = {}
  local added = #names > 0 and add_to_index(index, names, ttl) or 0
  if added > 0 then
    remove_expired(index)
    local excess = math.min(added, redis.call('ZCARD', index) - max_size)
    local names_and_scores = excess > 0 and redis.call('ZPOPMIN', index, excess) or {}
    for at = 1, #names_and_scores, 2 do
      evicted[#evicted + 1] = names_and_scores[at]
    end
  end
  return evicted
end

-- The operations by name. Each returns a list of strings, or nothing for an empty list.
local operations = {}

local function run_operation()
  local reply = operations[ARGV[1]](unpack(ARGV, FIRST_ARGUMENT)) or {}
  -- Every reply ends with three fields for RollbackDetector.java. An era of 0 means that the state was not read.
  reply[#reply + 1] = state and digits(state.era) or '0'
  reply[#reply + 1] = state and digits(state.count) or '0'
  reply[#reply + 1] = counted_at > 0 and now_text or '0'
  return reply
end

-- A node's heartbeat. It sends the node an echo, finds out whether Redis takes writes, and starts an era after a
-- restart or a promotion. A node that has just connected also removes the counts of nodes that are long gone.
function operations.heartbeat(echo, replication_id, was_promoted, wants_copies, is_first)
  redis.call('PUBLISH', channels .. echo, '')
  local trial = redis.pcall('HSET', STATE, 'pulse', now_text)
  local is_full = type(trial) == 'table' and string.find(trial.err, 'OOM') ~= nil
  if is_full then
    write_even_if_full()
  end
  -- If Redis refused the trial for another reason, repeating the write raises that error.
  redis.call('HSET', STATE, 'pulse', now_text)
  redis.call('PEXPIRE', STATE, keep_state)
  load_state()
  local last_run, last_id = unpack(redis.call('HMGET', STATE, 'run', 'replid'))
  if last_run and (last_run ~= run or (last_id ~= replication_id and was_promoted == 'true')) then
    start_era()
  end
  redis.call('HSET', STATE, 'run', run, 'replid', replication_id)
  if wants_copies == 'true' then
    redis.call('HSET', STATE, 'copy', digits(now + keep_state))
  end
  count_write()
  local fields = is_first == 'true' and redis.call('HGETALL', STATE) or {}
  for at = 1, #fields, 2 do
    if string.sub(fields[at], 1, 5) == 'node:' and string.match(fields[at + 1], ' (%d+)') + keep_state < now then
      redis.call('HDEL', STATE, fields[at])
    end
  end
  return is_full and { 'full' }
end

-- Does nothing. Its reply shows the node that all of its earlier calls have run.
function operations.sync() end
