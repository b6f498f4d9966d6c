-- Part of the script that starts with broker.lua: presence. An entry is one connection's presence in a topic, written
-- as '<entry id> <member> <topic>'. A member is present while it has at least one entry.
local ENTRIES = prefix .. 'seats'

local function announce(event_type, name, member, info)
  emit(name, event_of(event_type, '- 0', 'json member=' .. member .. '\n' .. info))
end

local function member_and_topic_of(entry)
  return string.match(entry, '^%S+ (%S+) (.*)$')
end

-- Adds an entry or extends its lease. set_info is HSET to replace the member's info, or HSETNX to leave it alone.
local function put_entry(entry, info, lease, set_info)
  local member, name = member_and_topic_of(entry)
  local added = redis.call('ZADD', ENTRIES, digits(now + lease), entry) == 1
  redis.call(set_info, prefix .. 'members:' .. name, member, info)
  if added and redis.call('HINCRBY', prefix .. 'counts:' .. name, member, 1) == 1 then
    announce('join', name, member, info)
  end
end

local function remove_entry(entry)
  local member, name = member_and_topic_of(entry)
  local counts = prefix .. 'counts:' .. name
  if redis.call('ZREM', ENTRIES, entry) == 1 and redis.call('HINCRBY', counts, member, -1) <= 0 then
    redis.call('HDEL', counts, member)
    redis.call('HDEL', prefix .. 'members:' .. name, member)
    announce('leave', name, member, 'null')
  end
end

function operations.join(lease, entry, info)
  put_entry(entry, info, lease, 'HSET')
end

-- The arguments after the lease are pairs of an entry and its member's info.
function operations.renew(lease, ...)
  write_even_if_full()
  local arguments = { ... }
  for at = 1, #arguments, 2 do
    put_entry(arguments[at], arguments[at + 1], lease, 'HSETNX')
  end
end

operations.leave = remove_entry

-- Removes some of the expired entries and of the excess history. Returns { 'more' } if there may be more of either.
function operations.sweep(max_total)
  local expired = expired_in(ENTRIES)
  for _, entry in ipairs(expired) do
    remove_entry(entry)
  end
  return sweep_logs(tonumber(max_total)) or (#expired == MAX_ITEMS and { 'more' })
end

-- Reads one page of a topic's members. The reply is the next cursor, and then each member's id and info.
function operations.members(name, cursor)
  local reply, bytes = { cursor }, 0
  for _ = 1, 10 do
    local page = redis.call('HSCAN', prefix .. 'members:' .. name, reply[1], 'COUNT', 32)
    reply[1] = page[1]
    for _, text in ipairs(page[2]) do
      reply[#reply + 1], bytes = text, bytes + #text
    end
    if reply[1] == '0' or bytes >= MAX_BYTES then
      break
    end
  end
  return reply
end
