# Stands in for the official Node image: Node, npm and the user `node`.
FROM debian-stand-in
# In /usr/local, Node's libraries would replace Debian's for every program.
COPY . /opt/node
RUN ln -s /opt/node/bin/node /opt/node/bin/npm /usr/local/bin \
 && useradd --uid 1000 --user-group --create-home node
