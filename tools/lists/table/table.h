/* SPDX-License-Identifier: GPL-2.0 */
#ifndef LISTS_TABLE_H
#define LISTS_TABLE_H

#include "reader.h"
#include "row.h"

/* Any further ones count as the last of these. */
#define MAX_COLUMNS	256

/* How often something was seen, and where first. */
struct tally {
	unsigned long count, line;
};

static inline void tally(struct tally *tally, unsigned long line)
{
	if (!tally->count++)
		tally->line = line;
}

/* What a column holds in the whole file. "The address" is the first one in the same row. */
struct column {
	char name[64];
	unsigned int hints;
	struct tally addresses;		/* valid or not */
	unsigned long bare;
	unsigned long filled;
	struct tally seconds;		/* addresses beside the address, of which: */
	unsigned long masks;
	unsigned long host_masks;	/* 255.255.255.255, which may also end a range */
	unsigned long equal;		/* to the address */
	unsigned long blocks;		/* end a range that no two random hosts would make */
	unsigned long wild;		/* end no range, or an odd and huge one */
	struct address next;		/* after the last of them */
	unsigned long numbers;		/* beside a bare address, of which: */
	struct tally lengths;		/* could be the length of its prefix */
	unsigned long no_lengths;
	struct tally sizes;		/* could be the number of addresses in its network */
	struct tally slashed;
	struct tally octets;		/* follow a dash, and could end a range */
	unsigned long no_octets;
};

struct survey {
	unsigned long rows;		/* that have an address */
	size_t width;
	struct tally allows;		/* rows that say "allow" or the like */
	struct tally worded;		/* rows of words with an address among them */
	struct tally sinks;		/* a host name beside 0.0.0.0 or a loopback address */
	struct tally aliases;		/* a host name beside the first row's address */
	bool first_is_sink;
	struct address first;
	struct column columns[MAX_COLUMNS];
};

/* Where the entries are. */
struct plan {
	bool all;			/* in any cell */
	size_t count;
	struct pick {
		size_t column, second;
		enum join join;
	} picks[16];
};

/* survey.c */
void survey_row(struct survey *survey, const struct row *row, unsigned long line);
/* plan.c */
bool plan_from_survey(struct reader *reader, const struct survey *survey, struct plan *plan);
bool plan_from_option(struct reader *reader, const struct survey *survey, const char *option,
		      struct plan *plan);

/* heading.c: the lines above the first row, of which only so many may be titles */
#define MAX_TITLES	32

struct preamble {
	struct title {
		unsigned long line;
		char *text;
	} titles[MAX_TITLES], comment;
	size_t count;
	unsigned long last_line;	/* of the heading; any other line up to it is a title */
	const char *heading;
};

bool preamble_add(struct preamble *preamble, const char *text, unsigned long line, bool comment);
/* Finds the heading for the first row, and names the columns. */
bool preamble_end(struct preamble *preamble, const struct row *first, char separator,
		  struct survey *survey);
void preamble_free(struct preamble *preamble);
bool is_heading_alone(const char *text);

#endif /* LISTS_TABLE_H */
