# Stands in for the official nginx image: it reads conf.d, and has /var/cache/nginx.
FROM debian-stand-in
RUN apt-get update \
 && apt-get install -y --no-install-recommends nginx \
 && rm /etc/nginx/sites-enabled/default \
 && mkdir /var/cache/nginx
CMD ["nginx", "-e", "stderr", "-g", "daemon off;"]
