# SPDX-License-Identifier: ((GPL-2.0 WITH Linux-syscall-note) OR BSD-3-Clause)

name: uhash_flow
# Only this schema knows uns-admin-perm.
protocol: genetlink-legacy

doc: |
  Operates the flow table of the socket's network namespace. Every request, and
  joining the multicast group, needs CAP_NET_ADMIN in the user namespace that owns
  it. An address has 4 bytes for IPv4 and 16 for IPv6.

definitions:
  -
    type: enum
    name: verdict
    entries:
      -
        name: pass
        doc: No entry covers the address.
      -
        name: listed
        doc: The list blocks it.
      -
        name: banned
        doc: A single ban blocks it.
      -
        name: allowed
        doc: An exception lets it through, although the list or a ban covers it.

attribute-sets:
  -
    name: stats
    attributes:
      -
        name: pad
        type: pad
      -
        name: flows
        type: u64
      -
        name: max-flows
        type: u64
      -
        name: timeout
        type: u64
        doc: In seconds.
      -
        name: prefixes
        type: u64
        doc: Entries of the list.
      -
        name: packets
        type: u64
      -
        name: blocked-packets
        type: u64
      -
        name: untracked-packets
        type: u64
        doc: Packets that passed, but for which no flow could be created.
      -
        name: truncated-packets
        type: u64
      -
        name: flows-created
        type: u64
      -
        name: flows-expired
        type: u64
        doc: Also the sequence number of the latest flow-end, which may be on its way.
      -
        name: no-memory-packets
        type: u64
        doc: The untracked packets that lacked memory. The others met max-flows.
      -
        name: events-missed
        type: u64
        doc: |
          Ended flows that did not fit into the socket of a listener which has set
          NETLINK_BROADCAST_ERROR, or whose message could not be allocated.
      -
        name: bans
        type: u64
      -
        name: exceptions
        type: u64
      -
        name: recently-full
        type: u64
        doc: 1 for ten minutes after a packet was untracked at max-flows.
      -
        name: recently-no-memory
        type: u64
        doc: 1 for ten minutes after a packet was untracked for lack of memory.
  -
    name: flow
    attributes:
      -
        name: pad
        type: pad
      -
        name: source
        type: binary
      -
        name: destination
        type: binary
      -
        name: protocol
        type: u8
        doc: Absent for a flow of fragments.
      -
        name: source-port
        type: u16
      -
        name: destination-port
        type: u16
      -
        name: packets
        type: u64
      -
        name: bytes
        type: u64
      -
        name: start
        type: u64
        doc: Of the first packet, in milliseconds since 1970 by the present clock.
      -
        name: end
        type: u64
        doc: The same, of the latest packet.
      -
        name: idle
        type: u32
        doc: Milliseconds since the latest packet.
      -
        name: id
        type: u64
        doc: Tells a flow from earlier and later ones with the same key.
      -
        name: sequence
        type: u64
        doc: Counts the namespace's ended flows from 1, so a gap shows what was missed.
  -
    name: key
    subset-of: flow
    attributes:
      -
        name: source
      -
        name: destination
      -
        name: protocol
      -
        name: source-port
      -
        name: destination-port
  -
    name: entry
    attributes:
      -
        name: address
        type: binary
        checks:
          min-len: 4
          max-len: 16
      -
        name: length
        type: u8
        doc: Of the prefix, beyond which no bit may be set. By default the address's.
        checks:
          max: 128
      -
        name: timeout
        type: u32
        doc: |
          Of a ban or an exception, the seconds from now after which it ends. Without
          this it stays.
        checks:
          min: 1
      -
        name: verdict
        type: u32
        enum: verdict
      -
        name: exclusive
        type: flag
        doc: Leave a ban or an exception that exists alone, and fail with EEXIST.
  -
    name: prefix
    subset-of: entry
    attributes:
      -
        name: address
      -
        name: length
  -
    name: list
    attributes:
      -
        name: count
        type: u32
        checks:
          max: 8388608
      -
        name: entry
        type: nest
        nested-attributes: prefix
        multi-attr: true
  -
    name: interfaces
    attributes:
      -
        name: name
        type: string
        multi-attr: true
        doc: An interface's name, or the start of some and then "*". At most 256.
        checks:
          max-len: 15
  -
    name: sample
    attributes:
      -
        name: pad
        type: pad
      -
        name: seed
        type: binary
        checks:
          exact-len: 16
      -
        name: seed-id
        type: u64
      -
        name: level
        type: u32
      -
        name: count
        type: u32
      -
        name: flow
        type: nest
        nested-attributes: key

operations:
  list:
    -
      name: stats-get
      doc: Get the counters and settings.
      attribute-set: stats
      flags: [uns-admin-perm]
      do:
        reply:
          attributes:
            - flows
            - max-flows
            - timeout
            - prefixes
            - packets
            - blocked-packets
            - untracked-packets
            - truncated-packets
            - flows-created
            - flows-expired
            - no-memory-packets
            - events-missed
            - bans
            - exceptions
            - recently-full
            - recently-no-memory
    -
      name: flow-get
      doc: |
        List the flows, each that is there throughout exactly once. A reseed waits two
        seconds for the dump, which then ends with ESTALE.
      attribute-set: flow
      flags: [uns-admin-perm]
      dump:
        pre: uhash-flow-nl-flow-get-start
        post: uhash-flow-nl-flow-get-done
        reply:
          attributes:
            - source
            - destination
            - protocol
            - source-port
            - destination-port
            - packets
            - bytes
            - start
            - end
            - idle
            - id
    -
      name: flow-end
      doc: A flow has expired, or the module is being unloaded. The counts are final.
      attribute-set: flow
      mcgrp: flows
      event:
        attributes:
          - source
          - destination
          - protocol
          - source-port
          - destination-port
          - packets
          - bytes
          - start
          - end
          - idle
          - id
          - sequence
    -
      name: list-begin
      doc: |
        Start a new list of so many entries, which belongs to this socket. It is
        discarded if the socket closes or begins another. After an error, begin again.
        It must be the last message of its datagram.
      attribute-set: list
      flags: [uns-admin-perm]
      do:
        request:
          attributes:
            - count
    -
      name: list-add
      doc: Add entries to the new list.
      attribute-set: list
      flags: [uns-admin-perm]
      do:
        request:
          attributes:
            - entry
    -
      name: list-commit
      doc: |
        Put the new list in force, all at once, if it has exactly the entries announced
        and no two are equal. After an error the old one stays. It must be the last message
        of its datagram.
      attribute-set: list
      flags: [uns-admin-perm]
      do: {}
    -
      name: list-get
      doc: Get the list, many entries a message. Ends with ESTALE if it is replaced meanwhile.
      attribute-set: list
      flags: [uns-admin-perm]
      dump:
        reply:
          attributes:
            - entry
    -
      name: ban-add
      doc: Block a prefix whatever the list says, or change the timeout of that ban.
      attribute-set: entry
      flags: [uns-admin-perm]
      do: &rule-add
        request:
          attributes:
            - address
            - length
            - timeout
            - exclusive
    -
      name: ban-del
      doc: End the ban of exactly this prefix, or fail with ENOENT.
      attribute-set: entry
      flags: [uns-admin-perm]
      do: &rule-del
        request:
          attributes:
            - address
            - length
    -
      name: ban-get
      doc: List the bans. One may come twice, if their table is reseeded meanwhile.
      attribute-set: entry
      flags: [uns-admin-perm]
      dump: &rule-get
        reply:
          attributes:
            - address
            - length
            - timeout
    -
      name: ban-flush
      doc: End all bans.
      attribute-set: entry
      flags: [uns-admin-perm]
      do: {}
    -
      name: allow-add
      doc: Add an exception, which overrides the list and all bans. Otherwise as ban-add.
      attribute-set: entry
      flags: [uns-admin-perm]
      do: *rule-add
    -
      name: allow-del
      doc: As ban-del, for an exception.
      attribute-set: entry
      flags: [uns-admin-perm]
      do: *rule-del
    -
      name: allow-get
      doc: As ban-get, for the exceptions.
      attribute-set: entry
      flags: [uns-admin-perm]
      dump: *rule-get
    -
      name: allow-flush
      doc: End all exceptions.
      attribute-set: entry
      flags: [uns-admin-perm]
      do: {}
    -
      name: interfaces-set
      doc: Block only what comes in through these interfaces, or with none through any.
      attribute-set: interfaces
      flags: [uns-admin-perm]
      do:
        request: &interfaces
          attributes:
            - name
    -
      name: interfaces-get
      doc: Get those names.
      attribute-set: interfaces
      flags: [uns-admin-perm]
      do:
        reply: *interfaces
    -
      name: address-test
      doc: Get the verdict on a source, and the entry that decided, if any.
      attribute-set: entry
      flags: [uns-admin-perm]
      do:
        request:
          attributes:
            - address
        reply:
          attributes:
            - verdict
            - address
            - length
    -
      name: sample-get
      doc: |
        Get the sample of one instant: a message with its seed-id, level and count, and
        then one with each flow and that flow's level.
      attribute-set: sample
      flags: [uns-admin-perm]
      dump:
        pre: uhash-flow-nl-sample-get-start
        post: uhash-flow-nl-sample-get-done
        reply:
          attributes:
            - seed-id
            - level
            - count
            - flow
    -
      name: sample-reset
      doc: Empty the sample, and give it a seed if there is one.
      attribute-set: sample
      flags: [uns-admin-perm]
      do:
        request:
          attributes:
            - seed

mcast-groups:
  list:
    -
      name: flows
