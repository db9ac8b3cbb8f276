# Paper shares. Reading them needs zlib; only `latinkey print` draws QR codes.
PROTO_LIBS += -lz
CLIENT_LIBS += -lqrencode
