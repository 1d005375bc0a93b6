#!/bin/sh
# Writes the samples of this folder with Wireshark's tools and tcpdump. Nothing is captured: the packets are made up here.
# In slots of a second, each sample has 2 0 0 1 0 2 packets.
set -e
export TZ=Europe/Berlin
packets() { for time; do printf '2024-03-01T09:00:%sZ\n0000 68 65 6c 6c 6f\n' "$time"; done; }
capture() { text2pcap -q -t ISO -4 192.0.2.1,192.0.2.2 -u 4000,5001 "$@"; }
packets 00.200000125 00.9 05.000000001 | capture -F nsecpcap - a.tmp
packets 03.1 05.75 | capture -F pcap - b.tmp
mergecap -I none -w interfaces.pcapng a.tmp b.tmp
mergecap -F nsecpcap -w nano.pcap a.tmp b.tmp
editcap -F pcap nano.pcap micro.pcap
editcap -F modpcap nano.pcap modified.pcap
editcap -r nano.pcap a.tmp 1-2
editcap -r micro.pcap b.tmp 3-5
cat a.tmp b.tmp >sections.pcapng
gzip -nc interfaces.pcapng >packed.pcapng.gz
tcpdump -n -r micro.pcap >tcpdump.txt 2>&1
tcpdump -n -r micro.pcap -tt -v -X >tcpdump-verbose.txt
tcpdump -n -r micro.pcap -tttt -e -# >tcpdump-dates.txt
tcpdump -n -r micro.pcap -ttt >tcpdump-gaps.txt
tshark -n -r nano.pcap -t e >tshark.txt
tshark -n -r nano.pcap -t ad >tshark-dates.txt
tshark -n -r nano.pcap -T fields -E header=y -E separator=, -E quote=d -e frame.number -e frame.time -e ip.src >fields.csv
tshark -n -r nano.pcap -T json | gzip -n >tshark.json.gz
tshark -n -r nano.pcap -T ek -e frame.time_epoch -e frame.len >elastic.jsonl
rm a.tmp b.tmp
