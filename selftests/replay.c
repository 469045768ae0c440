// SPDX-License-Identifier: GPL-2.0
/* usage: replay CAPTURE. Feeds the IP packets of a pcap or pcapng file to the local stack. */
#include <err.h>
#include <net/ethernet.h>
#include <pcap/pcap.h>
#include <stdbool.h>
#include <string.h>

#include "tun.h"

#define NO_TYPE		(-1)

/* A link layer's header, and where its EtherType is. */
static const struct link {
	int id;
	unsigned int size;
	int type_at;
} links[] = {
	{ DLT_EN10MB, 14, 12 },
	{ DLT_LINUX_SLL, 16, 14 },
	{ DLT_LINUX_SLL2, 20, 0 },
	{ DLT_NULL, 4, NO_TYPE },
	{ DLT_LOOP, 4, NO_TYPE },
	{ DLT_RAW, 0, NO_TYPE },
	{ DLT_IPV4, 0, NO_TYPE },
	{ DLT_IPV6, 0, NO_TYPE },
};

static const struct link *find_link(int id)
{
	size_t i;

	for (i = 0; i < sizeof(links) / sizeof(links[0]); i++)
		if (links[i].id == id)
			return &links[i];
	errx(1, "cannot read link type %s; use Ethernet, Linux cooked, loopback or raw IP",
	     pcap_datalink_val_to_description_or_dlt(id));
}

static unsigned int be16(const u_char *p)
{
	return p[0] << 8 | p[1];
}

static bool find_ip(const struct link *link, const u_char *frame, size_t len, size_t *at)
{
	*at = link->size;
	if (len <= *at)
		return false;
	if (link->type_at != NO_TYPE) {
		unsigned int type = be16(frame + link->type_at);

		for (; (type == ETH_P_8021Q || type == ETH_P_8021AD) && len > *at + 4; *at += 4)
			type = be16(frame + *at + 2);
		if (type != ETH_P_IP && type != ETH_P_IPV6)
			return false;
	}
	return frame[*at] >> 4 == 4 || frame[*at] >> 4 == 6;
}

int main(int argc, char **argv)
{
	static u_char packet[TUN_MAX_PACKET];
	char error[PCAP_ERRBUF_SIZE];
	struct pcap_pkthdr *header;
	const struct link *link;
	const u_char *frame;
	pcap_t *capture;
	int fd, ret;

	if (argc != 2)
		errx(2, "usage: replay CAPTURE");
	capture = pcap_open_offline(argv[1], error);
	if (!capture)
		errx(1, "not a pcap or pcapng file: %s", error);
	link = find_link(pcap_datalink(capture));
	fd = tun_open();

	while ((ret = pcap_next_ex(capture, &header, &frame)) == 1) {
		size_t at, len, kept;

		if (!find_ip(link, frame, header->caplen, &at) || header->len < header->caplen)
			continue;
		len = header->len - at < sizeof(packet) ? header->len - at : sizeof(packet);
		kept = header->caplen - at < len ? header->caplen - at : len;
		/* What a short snapshot length cut off must still count. */
		memcpy(packet, frame + at, kept);
		memset(packet + kept, 0, len - kept);
		tun_fix_ipv4_checksum(packet, len);
		tun_send(fd, NULL, packet, len);
	}
	if (ret != PCAP_ERROR_BREAK)
		errx(1, "the capture is damaged: %s", pcap_geterr(capture));
	return 0;
}
